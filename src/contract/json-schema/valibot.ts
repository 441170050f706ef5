// The options for @valibot/to-json-schema.
import { type JsonSchema, propertyOf } from "./keywords.js";
import {
  absent,
  allowFallback,
  type Conversion,
  dropValueChecks,
  formOfClass,
  formOfValue,
  MAY_BE_ABSENT,
  notePattern,
  undescribed,
  unvisited,
} from "./plain-forms.js";

/** The part of a valibot schema or action that is read here. */
interface ValibotNode {
  readonly kind: string;
  readonly type: string;
  readonly default?: unknown;
  readonly literal?: unknown;
  readonly options?: readonly unknown[];
  readonly requirement?: unknown;
  readonly class?: { readonly name: string };
  readonly entries?: Record<string, ValibotNode>;
  readonly key: ValibotNode;
  readonly value: ValibotNode;
  readonly wrapped: ValibotNode;
}

/** What the converter made of one node. `errors` lists what it could not express. */
interface Converted {
  readonly jsonSchema: JsonSchema;
  readonly errors: readonly string[] | undefined;
}

const KEEPS_VALUE = /^(brand|flavor|readonly|sort_items)$/;
const KEEPS_TYPE = /^(normalize|trim.*|to_(lower|upper)_case|to_m.._value|filter_items)$/;
/** Marks a payload's value that an action has changed, so that later checks do not describe it. */
const CHANGED = "~changed";

function formOf(conversion: Conversion, node: ValibotNode): JsonSchema | undefined {
  switch (node.type) {
    case "date":
    case "to_date":
      return formOfClass(conversion, node, "Date");
    case "bigint":
    case "to_bigint":
      return formOfClass(conversion, node, "BigInt");
    case "to_number":
    case "to_string":
    case "to_boolean":
      return { type: node.type.slice("to_".length) };
    case "set":
      return formOfClass(conversion, node, "Set", [node.value]);
    case "map":
      return formOfClass(conversion, node, "Map", [node.key, node.value]);
    case "instance":
      return formOfClass(conversion, node, `${node.class?.name}`);
    case "literal":
      return formOfValue(conversion, node, node.literal);
    case "picklist":
      return { anyOf: node.options?.map((value) => formOfValue(conversion, node, value)) };
    case "undefined":
    case "void":
      return absent();
    case "non_optional":
    case "non_nullish":
      return { ...unvisited(conversion, node.wrapped), [MAY_BE_ABSENT]: false };
    case "non_nullable":
      return unvisited(conversion, node.wrapped);
    case "symbol":
    case "function":
    case "nan":
    case "blob":
    case "file":
      return undescribed(conversion, node, `a ${node.type} schema`, true);
    default:
      return undefined;
  }
}

function correctSchema(conversion: Conversion, node: ValibotNode, own: Converted): JsonSchema {
  const isInput = conversion.side === "input";
  // The converter objects to a record whose key is not `v.string()`, but describes it correctly.
  const schema =
    own.errors && node.type !== "record"
      ? (formOf(conversion, node) ?? undescribed(conversion, node, `a ${node.type} schema`))
      : own.jsonSchema;
  if (/^(optional|nullish|undefinedable)$/.test(node.type))
    schema[MAY_BE_ABSENT] = isInput || node.default === undefined;
  if ("fallback" in node) allowFallback(conversion, schema);
  // No hook is called for a fallback around a pipe, so the enclosing object looks for one.
  for (const [name, entry] of Object.entries(node.entries ?? {}))
    if ("fallback" in entry) allowFallback(conversion, propertyOf(schema, name) ?? {});
  return schema;
}

function correctAction(conversion: Conversion, node: ValibotNode, own: Converted): JsonSchema {
  const schema = own.jsonSchema;
  notePattern(conversion, node.requirement);
  if (node.kind !== "transformation" || KEEPS_VALUE.test(node.type)) {
    if (CHANGED in schema) dropValueChecks(conversion, schema);
    // These two accept a time without seconds, which JSON Schema's formats refuse.
    if (/^iso_(date_)?time$/.test(node.type)) delete schema.format;
    return schema;
  }
  if (!KEEPS_TYPE.test(node.type))
    return formOf(conversion, node) ?? undescribed(conversion, node, "the output of a transform");
  if (conversion.side === "input") schema[CHANGED] = true;
  else dropValueChecks(conversion, schema);
  return schema;
}

/** Each hook always returns a schema, so a check that JSON Schema cannot express is left out. */
export function valibotOptions(conversion: Conversion): object {
  return {
    typeMode: conversion.side,
    overrideSchema: (own: Converted & { valibotSchema: ValibotNode }) =>
      correctSchema(conversion, own.valibotSchema, own),
    overrideAction: (own: Converted & { valibotAction: ValibotNode }) =>
      correctAction(conversion, own.valibotAction, own),
  };
}
