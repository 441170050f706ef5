import type { BusError } from "../errors/bus-error.js";
import type { Issue } from "../errors/codes.js";
import { clip, errorAbout } from "../errors/raise.js";

type SchemaIssue = {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
};

type Verdict<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** The part of the Standard Schema interface that busmap reads. zod, valibot and arktype have it. */
export type Schema<Input = unknown, Output = unknown> = {
  readonly "~standard": {
    readonly validate: (value: unknown) => Verdict<Output> | Promise<Verdict<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
};

interface ZodSchema {
  readonly "~standard": { readonly vendor?: string };
  readonly safeParseAsync?: (
    value: unknown,
  ) => Promise<{ success: true; data: unknown } | { success: false; error: Verdict<never> }>;
}

// A small input can have many issues, each repeating a long key, so all three are bounded.
const MAX_ISSUES = 100;
const MAX_KEY_LENGTH = 200;
const MAX_MESSAGE_LENGTH = 1000;

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Schema | undefined)?.["~standard"]?.validate === "function";
}

function toIssue({ message, path = [] }: SchemaIssue): Issue {
  return {
    path: Array.from(path, (segment) => {
      const key = typeof segment === "object" && segment ? segment.key : segment;
      return typeof key === "number" ? key : clip(String(key), MAX_KEY_LENGTH);
    }),
    message: clip(String(message), MAX_MESSAGE_LENGTH),
  };
}

/** The error for a payload or result with at least one issue. `data.more` counts those left out. */
export function invalid(
  what: "payload" | "result",
  name: string,
  found: readonly SchemaIssue[],
  cause?: unknown,
): BusError {
  // Not `slice`, because arktype's issues are an Array subclass with a constructor of its own.
  const length = Math.min(found.length, MAX_ISSUES);
  const issues = Array.from({ length }, (_, index) => toIssue(found[index] as SchemaIssue));
  const more = found.length - length;
  const [first] = issues;
  const place = first?.path.length ? ` at ${JSON.stringify(first.path.join("."))}` : "";
  const code = what === "payload" ? "INVALID_PAYLOAD" : "INVALID_RESULT";
  const problem = `has an invalid ${what}${place}: ${JSON.stringify(first?.message ?? "")}`;
  return errorAbout(
    code,
    name,
    more
      ? `${problem}. The first ${length} issues are listed, and there are ${more} more`
      : problem,
    {
      data: more ? { issues, more } : { issues },
      ...(cause !== undefined && { cause }),
    },
  );
}

/**
 * zod's Standard Schema entry tries a schema synchronously first, and drops the promise of any
 * async check that it meets. That check runs twice, and if it rejects, the process exits.
 */
function validate(schema: Schema, value: unknown): Verdict<unknown> | Promise<Verdict<unknown>> {
  const zod = schema as ZodSchema;
  if (zod["~standard"].vendor !== "zod" || !zod.safeParseAsync)
    return schema["~standard"].validate(value);
  return zod
    .safeParseAsync(value)
    .then((parsed) => (parsed.success ? { value: parsed.data } : parsed.error));
}

/** The schema's output, or else `INVALID_PAYLOAD` or `INVALID_RESULT`. */
export async function parse(
  schema: Schema,
  value: unknown,
  what: "payload" | "result",
  name: string,
): Promise<unknown> {
  const verdict = await validate(schema, value);
  if (verdict.issues) throw invalid(what, name, verdict.issues);
  return verdict.value;
}
