import {
  ABSENT,
  type DescribeMember,
  formOf,
  formOfValue,
  MAY_BE_ABSENT,
  mapForm,
  type Side,
  setForm,
  undescribed,
} from "./plain-forms.js";
import type { JsonSchema } from "./keywords.js";

/** The part of zod 4's documented internals that is read here. */
interface ZodNode {
  readonly _zod: {
    readonly bag: { readonly Class?: { readonly name: string } };
    readonly def: {
      readonly type: string;
      readonly coerce?: boolean;
      readonly values?: readonly unknown[];
      readonly keyType?: ZodNode;
      readonly valueType?: ZodNode;
    };
  };
}

function formOfNode({ _zod }: ZodNode, side: Side, member: DescribeMember): JsonSchema | undefined {
  const { type, coerce, keyType, valueType } = _zod.def;
  switch (type) {
    case "date":
    case "bigint":
      return formOf(type === "date" ? "Date" : "BigInt", coerce ? "output" : side);
    case "set":
      return side === "output" ? setForm(member(valueType)) : formOf("Set", side);
    case "map":
      return side === "output" ? mapForm(member(keyType), member(valueType)) : formOf("Map", side);
    case "undefined":
    case "void":
      return ABSENT;
    case "custom":
      return _zod.bag.Class ? formOf(_zod.bag.Class.name, side) : undescribed("a custom type");
    case "transform":
      return undescribed("the output of a transform");
    case "symbol":
    case "function":
    case "nan":
    case "file":
      return undescribed(`a ${type}`);
    default:
      return undefined;
  }
}

export function zodOptions(side: Side, member: DescribeMember): object {
  const override = (node: { zodSchema: ZodNode; jsonSchema: JsonSchema }): void => {
    const { zodSchema, jsonSchema } = node;
    const { type, values = [] } = zodSchema._zod.def;
    // What the user's metadata says comes first.
    Object.assign(jsonSchema, { ...formOfNode(zodSchema, side, member), ...jsonSchema });
    if (["optional", "unknown", "any"].includes(type)) jsonSchema[MAY_BE_ABSENT] = true;
    if (["default", "prefault", "nonoptional"].includes(type)) jsonSchema[MAY_BE_ABSENT] = false;
    // To OpenAPI, `readOnly` means that a request must not hold the value.
    if (type === "readonly") delete jsonSchema.readOnly;
    if (type === "literal" && !values.every(isJsonLiteral)) {
      for (const keyword of ["type", "const", "enum"]) delete jsonSchema[keyword];
      jsonSchema.anyOf = values.map((value) =>
        isJsonLiteral(value) ? { const: value } : formOfValue(value, side),
      );
    }
  };
  return { io: side, unrepresentable: "any", override };
}

function isJsonLiteral(value: unknown): boolean {
  return value !== undefined && typeof value !== "bigint";
}
