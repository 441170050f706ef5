// Runs a library's own converter on one schema, with that library's hooks.
import type { Schema } from "../../support/standard-schema.js";
import { arktypeOptions } from "./arktype.js";
import {
  allSchemasIn,
  holdsSchemas,
  isObject,
  isPlainJson,
  type JsonSchema,
  mapSubschemas,
} from "./keywords.js";
import type { Conversion, Side } from "./plain-forms.js";
import { isLocal, resolve } from "./references.js";
import { valibotOptions } from "./valibot.js";
import { zodOptions } from "./zod.js";

const TARGET = "draft-2020-12";
/** A date, or a count of seconds or milliseconds since 1970. */
const TIMESTAMP = /\d{4}-\d\d-\d\d|(?<![\d.])\d{10}/;

/** The second argument of `toJsonSchema`. It also holds options for the schema's own library. */
export interface ConversionOptions {
  readonly target: typeof TARGET;
  /** Whether to describe the schema's input or its output. */
  readonly io: Side;
}

export type Converter = (schema: Schema, options: ConversionOptions) => object;

/** Standard JSON Schema, and the vendor's name from Standard Schema. */
interface Standard {
  readonly vendor?: string;
  readonly jsonSchema?: Record<Side, (options: object) => object>;
}

const OPTIONS_BY_LIBRARY = new Map<unknown, (conversion: Conversion, schema: object) => object>([
  ["zod", zodOptions],
  ["valibot", valibotOptions],
  ["arktype", arktypeOptions],
]);

/** The vendor's name, except that zod 3, which shares nothing with zod 4, is `"zod 3"`. */
export function libraryOf(schema: Schema): string | undefined {
  const { vendor } = schema["~standard"] as Standard;
  return vendor === "zod" && "_def" in schema && !("_zod" in schema) ? "zod 3" : vendor;
}

export function isJsonSchema(value: unknown): value is JsonSchema {
  return isObject(value) && !(value instanceof Promise);
}

function runConverter(schema: Schema, conversion: Conversion, converter?: Converter): JsonSchema {
  const { jsonSchema } = schema["~standard"] as Standard;
  const library = libraryOf(schema);
  const libraryOptions = OPTIONS_BY_LIBRARY.get(library)?.(conversion, schema);
  const converted = jsonSchema
    ? jsonSchema[conversion.side]({ target: TARGET, libraryOptions })
    : converter?.(schema, { ...libraryOptions, target: TARGET, io: conversion.side });
  if (isJsonSchema(converted)) return converted;
  throw new Error(
    converter && !jsonSchema
      ? "toJsonSchema gave no schema for it"
      : `${library} has no Standard JSON Schema, so give the option toJsonSchema`,
  );
}

/** Copies a converter's output without the values that JSON cannot hold, such as a bigint. */
export function toPlainJson(schema: JsonSchema): JsonSchema {
  const copy = mapSubschemas(schema, toPlainJson);
  for (const keyword of Object.keys(copy))
    if (!holdsSchemas(keyword) && !isPlainJson(copy[keyword])) delete copy[keyword];
  return copy;
}

const withDefault = (root: JsonSchema): JsonSchema[] =>
  allSchemasIn(root).filter((schema) => "default" in schema);

/**
 * Returns the converter's output as plain JSON, with the marks that the hooks left in it.
 *
 * A converter calls a default's function and writes down that one result, which would make the
 * document different on each run. A second conversion reveals a random value. It does not reveal a
 * clock, so a timestamp is always left out.
 */
export function convert(schema: Schema, conversion: Conversion, converter?: Converter): JsonSchema {
  const run = () => runConverter(schema, conversion, converter);
  // zod returns a JSON copy, and its hook has already read each default a second time.
  const isZod = libraryOf(schema) === "zod" && "jsonSchema" in schema["~standard"];
  const root = isZod ? run() : toPlainJson(run());
  // A reference that points at nothing makes `resolve` throw.
  for (const { $ref } of allSchemasIn(root)) if (isLocal($ref)) resolve(root, $ref);
  const first = withDefault(root);
  const second = isZod || first.length === 0 ? first : withDefault(toPlainJson(run()));
  first.forEach((each, index) => {
    const text = JSON.stringify(each.default);
    if (text !== JSON.stringify(second[index]?.default) || TIMESTAMP.test(text))
      delete each.default;
  });
  return root;
}
