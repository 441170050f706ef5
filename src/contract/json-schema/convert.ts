import type { Schema } from "../../support/standard-schema.js";
import { arktypeOptions } from "./arktype.js";
import type { DescribeMember, Side } from "./plain-forms.js";
import { checkRefs, withoutRefs } from "./references.js";
import { mayBeAbsent, settle } from "./loosen.js";
import { valibotOptions } from "./valibot.js";
import type { JsonSchema } from "./keywords.js";
import { zodOptions } from "./zod.js";

const TARGET = "draft-2020-12";

/** What `toJsonSchema` is told. It also holds the options that the schema's own library needs. */
export interface ConversionOptions {
  readonly target: typeof TARGET;
  /** `"input"` for what a schema takes, and `"output"` for what it gives. */
  readonly io: Side;
}

export type Converter = (schema: Schema, options: ConversionOptions) => object;

/** Standard JSON Schema, and the vendor's name from Standard Schema. */
interface Standard {
  readonly vendor?: string;
  readonly jsonSchema?: Record<Side, (options: object) => object>;
}

/** A schema as a plain JSON caller meets it. */
export interface Described {
  readonly schema: JsonSchema;
  /** Whether the value may be `undefined`, and so be left out of a reply. */
  readonly optional: boolean;
}

const OPTIONS_BY_VENDOR = new Map<unknown, (side: Side, member: DescribeMember) => object>([
  ["zod", zodOptions],
  ["valibot", valibotOptions],
  ["arktype", arktypeOptions],
]);

function convert(
  schema: Schema,
  side: Side,
  converter: Converter | undefined,
  enclosing: readonly unknown[] = [],
): JsonSchema {
  // A member is converted on its own, so its references would lose their root.
  const member: DescribeMember = (inner) => {
    if (enclosing.includes(inner)) return {};
    return withoutRefs(convert(inner as Schema, side, converter, [...enclosing, inner]));
  };
  const { vendor, jsonSchema } = schema["~standard"] as Standard;
  const libraryOptions = OPTIONS_BY_VENDOR.get(vendor)?.(side, member);
  const converted = jsonSchema
    ? jsonSchema[side]({ target: TARGET, libraryOptions })
    : converter?.(schema, { ...libraryOptions, target: TARGET, io: side });
  if (converted && typeof converted === "object" && !(converted instanceof Promise))
    return converted as JsonSchema;
  throw new Error(
    converter && !jsonSchema
      ? "toJsonSchema gave no schema for it"
      : `${vendor} has no Standard JSON Schema, so give the option toJsonSchema`,
  );
}

/** JSON Schema cannot say this, so where no hook has marked it, the schema itself is asked. */
function givesUndefined(schema: Schema): boolean {
  const standard: Standard & Schema["~standard"] = schema["~standard"];
  // Its hook sees every node, and its `validate` may drop a promise that rejects.
  if (standard.vendor === "zod") return false;
  try {
    const verdict = standard.validate(undefined);
    if (!(verdict instanceof Promise)) return !verdict.issues && verdict.value === undefined;
    verdict.catch(() => {});
  } catch {
    // A schema that throws on `undefined` does not give it.
  }
  return false;
}

/** Describes one side of a schema. It throws a plain error that says what cannot be described. */
export function describeSchema(schema: Schema, side: Side, converter?: Converter): Described {
  const marked = convert(schema, side, converter);
  const optional = side === "output" && (mayBeAbsent(marked) || givesUndefined(schema));
  return { schema: checkRefs(settle(marked, side)), optional };
}
