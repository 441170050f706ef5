// The options for zod 4's converter.
import { isPlainJson, type JsonSchema } from "./keywords.js";
import {
  absent,
  allowFallback,
  type Conversion,
  dropValueChecks,
  formOfClass,
  formOfValue,
  isJsonLiteral,
  MAY_BE_ABSENT,
  notePattern,
  replyFormOf,
  UNDESCRIBED,
  undescribed,
} from "./plain-forms.js";

/** The part of zod's documented internals that is read here. A check has the same shape. */
interface ZodNode {
  readonly _zod: {
    readonly bag: { readonly Class?: { readonly name: string } };
    readonly def: {
      readonly type: string;
      readonly check?: string;
      readonly checks?: readonly ZodNode[];
      readonly coerce?: boolean;
      readonly defaultValue?: unknown;
      readonly pattern?: RegExp;
      readonly values?: readonly unknown[];
      readonly keyType?: ZodNode;
      readonly valueType?: ZodNode;
      readonly out?: ZodNode;
    };
  };
}

const TRANSFORM = "the output of a transform";

function formOf(conversion: Conversion, node: ZodNode): JsonSchema | undefined {
  const { def, bag } = node._zod;
  switch (def.type) {
    case "date":
    case "bigint": {
      const className = def.type === "date" ? "Date" : "BigInt";
      return def.coerce ? replyFormOf(className) : formOfClass(conversion, node, className);
    }
    case "set":
      return formOfClass(conversion, node, "Set", [def.valueType as ZodNode]);
    case "map":
      return formOfClass(conversion, node, "Map", [def.keyType, def.valueType] as ZodNode[]);
    case "undefined":
    case "void":
      return absent();
    case "custom":
      if (bag.Class) return formOfClass(conversion, node, bag.Class.name);
      return undescribed(conversion, node, "a custom type");
    case "transform":
      return undescribed(conversion, node, TRANSFORM);
    case "symbol":
    case "function":
    case "nan":
    case "file":
      return undescribed(conversion, node, `a ${def.type}`, true);
    default:
      return undefined;
  }
}

/** zod hides whether a default comes from a function, so the default is read again. */
function hasFixedDefault({ _zod }: ZodNode, written: unknown): boolean {
  const value = _zod.def.defaultValue;
  return isPlainJson(value) && JSON.stringify(value) === JSON.stringify(written);
}

/** Whether a step such as `trim` runs between a check and the side that is described. */
function changesCheckedValue({ side }: Conversion, node: ZodNode): boolean {
  const { check, checks = [] } = node._zod.def;
  const steps = check ? [node, ...checks] : checks;
  const changes = steps.map((step) => step._zod.def.check === "overwrite");
  if (side === "output") changes.reverse();
  return changes.includes(true) && changes.indexOf(true) < changes.lastIndexOf(false);
}

function notePatterns(conversion: Conversion, { _zod }: ZodNode): void {
  const { pattern, checks = [], keyType } = _zod.def;
  notePattern(conversion, pattern);
  for (const check of checks) notePattern(conversion, check._zod.def.pattern);
  if (keyType) notePatterns(conversion, keyType);
}

function correct(conversion: Conversion, node: ZodNode, schema: JsonSchema): void {
  const { type, values = [], out } = node._zod.def;
  const isInput = conversion.side === "input";
  notePatterns(conversion, node);
  if (changesCheckedValue(conversion, node)) {
    dropValueChecks(conversion, schema);
    if (type === "string") {
      // Further checks are in an `allOf`, or in the named schema that this one was made from.
      delete schema.allOf;
      delete schema.$ref;
      schema.type = "string";
    }
  }
  const form = formOf(conversion, node);
  // The user's metadata, which is already in the schema, wins over the form.
  if (form) Object.assign(schema, { ...form, ...schema });
  switch (type) {
    case "optional":
    case "unknown":
    case "any":
    case "nonoptional":
      schema[MAY_BE_ABSENT] = type !== "nonoptional";
      break;
    case "default":
    case "prefault":
      schema[MAY_BE_ABSENT] = isInput;
      if ("default" in schema && !hasFixedDefault(node, schema.default)) delete schema.default;
      break;
    case "catch":
      delete schema.default;
      allowFallback(conversion, schema);
      break;
    case "readonly":
      // In OpenAPI, `readOnly` means that a request must not contain the value.
      delete schema.readOnly;
      break;
    case "pipe":
      // `override` is asked about the schema that `.transform()` returned, which its user can name.
      if (!isInput && UNDESCRIBED in schema && out?._zod.def.type === "transform")
        Object.assign(schema, undescribed(conversion, node, TRANSFORM));
      break;
    case "literal":
      if (values.every(isJsonLiteral)) break;
      for (const keyword of ["type", "const", "enum"]) delete schema[keyword];
      schema.anyOf = values.map((value) => formOfValue(conversion, node, value));
  }
}

export function zodOptions(conversion: Conversion): object {
  return {
    io: conversion.side,
    unrepresentable: "any",
    override: (node: { zodSchema: ZodNode; jsonSchema: JsonSchema }) =>
      correct(conversion, node.zodSchema, node.jsonSchema),
  };
}
