// The run-time side of `valid-contract.ts`: the same rules, in the same words.
import { isBuiltInCode } from "../errors/codes.js";
import { isSchema } from "../support/standard-schema.js";
import { isStreamOf } from "./stream-of.js";

export const PARTS = ["description", "payload", "result", "errors"];

export const ONE_LEVEL = "has one level: a name is module.name, and a key with no dot is a module";
export const MALFORMED = "must be module.name: two non-empty levels with no other . or *";
export const TWICE = "is declared twice: flat, and inside its module";

export function isTable(value: unknown): value is Record<string, unknown> {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject && !isSchema(value) && !isStreamOf(value);
}

function codeProblem([code, data]: [string, unknown]): string | false {
  if (isBuiltInCode(code)) return `declares the error ${code}, which is a built-in code`;
  return (
    data !== null && !isSchema(data) && `needs a Standard Schema, or null, for the error ${code}`
  );
}

function partProblem([part, value]: [string, unknown]): string | false | undefined {
  switch (part) {
    case "description":
      return value !== undefined && typeof value !== "string" && "needs text as its description";
    case "payload":
      return !isSchema(value) && "needs a Standard Schema as its payload";
    case "result":
      if (isSchema(value) || isStreamOf(value)) return false;
      return "needs a Standard Schema, or streamOf one, as its result";
    case "errors":
      if (!isTable(value)) return "must give its errors as { CODE: schema }";
      return Object.entries(value).map(codeProblem).find(Boolean);
    default:
      return isTable(value) && Object.keys(value).every((key) => PARTS.includes(key))
        ? `holds ${part}, a third level: a name is module.name`
        : `has the key ${part}, but a command has only description, payload, result and errors`;
  }
}

/** The first thing that is wrong with a command, if any. */
export function entryProblem(entry: unknown): string | undefined {
  if (!isTable(entry)) return "must be { description, payload, result, errors }";
  return Object.entries(entry).map(partProblem).find(Boolean) || undefined;
}
