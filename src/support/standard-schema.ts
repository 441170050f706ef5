import type { BusError } from "../errors/bus-error.js";
import type { Issue } from "../errors/codes.js";
import { errorAbout } from "../errors/raise.js";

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

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Schema | undefined)?.["~standard"]?.validate === "function";
}

function toIssue({ message, path = [] }: SchemaIssue): Issue {
  return {
    path: Array.from(path, (segment) => {
      const key = typeof segment === "object" && segment ? segment.key : segment;
      return typeof key === "number" ? key : String(key);
    }),
    message,
  };
}

/** The error for a payload or result with at least one issue. */
export function invalid(
  what: "payload" | "result",
  name: string,
  issues: readonly Issue[],
  cause?: unknown,
): BusError {
  const [first] = issues;
  const place = first?.path.length ? ` at ${JSON.stringify(first.path.join("."))}` : "";
  const code = what === "payload" ? "INVALID_PAYLOAD" : "INVALID_RESULT";
  const problem = `has an invalid ${what}${place}: ${JSON.stringify(first?.message ?? "")}`;
  return errorAbout(code, name, problem, {
    data: { issues },
    ...(cause !== undefined && { cause }),
  });
}

/** The schema's output, or else `INVALID_PAYLOAD` or `INVALID_RESULT`. */
export async function parse(
  schema: Schema,
  value: unknown,
  what: "payload" | "result",
  name: string,
): Promise<unknown> {
  const verdict = await schema["~standard"].validate(value);
  // Array.from, because arktype's issues are an Array subclass with a constructor of its own.
  if (verdict.issues) throw invalid(what, name, Array.from(verdict.issues, toIssue));
  return verdict.value;
}
