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
import { type JsonSchema, without } from "./keywords.js";

/** The part of a valibot schema or action that is read here. */
interface ValibotNode {
  readonly kind: string;
  readonly type: string;
  readonly default?: unknown;
  readonly literal?: unknown;
  readonly class?: { readonly name: string };
  readonly key?: unknown;
  readonly value?: unknown;
}

interface Converted {
  readonly jsonSchema: JsonSchema;
  readonly errors: readonly string[] | undefined;
}

const KEEPS_TYPE =
  /^(brand|flavor|readonly|normalize|trim.*|to_(lower|upper)_case|to_m.._value|(sort|filter)_items)$/;

function isPlainJson(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  const isContainer = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isContainer && Object.values(value).every(isPlainJson);
}

function formOfNode(node: ValibotNode, side: Side, member: DescribeMember): JsonSchema | undefined {
  switch (node.type) {
    case "date":
    case "to_date":
      return formOf("Date", side);
    case "bigint":
    case "to_bigint":
      return formOf("BigInt", side);
    case "to_number":
    case "to_string":
    case "to_boolean":
      return { type: node.type.slice("to_".length) };
    case "set":
      return side === "output" ? setForm(member(node.value)) : formOf("Set", side);
    case "map":
      return side === "output"
        ? mapForm(member(node.key), member(node.value))
        : formOf("Map", side);
    case "instance":
      return formOf(`${node.class?.name}`, side);
    case "literal":
      return formOfValue(node.literal, side);
    case "undefined":
    case "void":
      return ABSENT;
    default:
      return undefined;
  }
}

/** The options of @valibot/to-json-schema. A hook that gives nothing leaves the schema as it is. */
export function valibotOptions(side: Side, member: DescribeMember): object {
  const formOrMark = (node: ValibotNode, what: string): JsonSchema =>
    formOfNode(node, side, member) ?? undescribed(what);
  return {
    typeMode: side,
    overrideSchema({ valibotSchema: node, ...own }: Converted & { valibotSchema: ValibotNode }) {
      if (own.errors) return formOrMark(node, `a ${node.type} schema`);
      if (!/^(optional|nullish|undefinedable|unknown|any)$/.test(node.type)) return undefined;
      // The converter copies a default as it is, though it may be a bigint or a Date.
      const isJson = isPlainJson(own.jsonSchema.default);
      const schema = without(own.jsonSchema, isJson ? [] : ["default"]);
      return { ...schema, [MAY_BE_ABSENT]: node.default === undefined };
    },
    // A check that JSON Schema cannot state is left out, as zod's and arktype's are.
    overrideAction({ valibotAction: node, ...own }: Converted & { valibotAction: ValibotNode }) {
      if (!own.errors) return undefined;
      const keepsType = node.kind !== "transformation" || KEEPS_TYPE.test(node.type);
      return keepsType ? own.jsonSchema : formOrMark(node, "the output of a transform");
    },
  };
}
