// The schemas of the built-in errors, and the responses that carry errors.
import type { ErrorCode } from "../../errors/codes.js";
import { BUILT_IN_STATUSES, WRONG_MEDIA_TYPE } from "../../wire/status.js";
import type { Described } from "../json-schema/describe-schema.js";
import { type JsonSchema, mapValues } from "../json-schema/keywords.js";
import { refTo } from "./components.js";
import { always, errorOf, failureOf, jsonContent, objectOf } from "./envelopes.js";

export interface Failure {
  readonly code: string;
  readonly status: number;
  readonly schema: JsonSchema;
}

/** A gateway reports the two that are left out as `HANDLER_FAILED`. */
const MEANINGS: Record<Exclude<ErrorCode, "INVALID_ARGUMENT" | "DUPLICATE_HANDLER">, string> = {
  BAD_REQUEST: "The request could not be read.",
  INVALID_PAYLOAD: "The payload does not fit its schema.",
  NO_HANDLER: "The command is not exposed, or has no handler.",
  TOO_LARGE: "A value is too large, or nested too deeply.",
  ABORTED: "The call was aborted.",
  HANDLER_FAILED: "The command failed. The server's log has the cause.",
  INVALID_RESULT: "The command gave a result that could not be sent.",
  UNAVAILABLE: "The command cannot run now. Try again later.",
  TIMEOUT: "The command took too long.",
};

function dataOf(code: string): Described {
  const retryAfter = {
    schema: { type: "number", description: "The least wait before another attempt, in ms." },
    optional: true,
  };
  if (code !== "INVALID_PAYLOAD") return { schema: objectOf({ retryAfter }), optional: true };
  const issue = objectOf({
    path: always({ type: "array", items: { type: ["string", "number"] } }),
    message: always({ type: "string" }),
  });
  const more = {
    schema: { type: "integer", description: "How many further issues are not listed." },
    optional: true,
  };
  return always(objectOf({ issues: always({ type: "array", items: issue }), more }));
}

/** The schema of each built-in error that a client can receive, by code. */
export function builtInErrors(): Record<string, JsonSchema> {
  return mapValues(MEANINGS, (description, code) => ({
    description,
    ...errorOf(code, dataOf(code)),
  }));
}

function builtInFailures(): Failure[] {
  const pairs = [...BUILT_IN_STATUSES, ["BAD_REQUEST", WRONG_MEDIA_TYPE] as const];
  return pairs.map(([code, status]) => ({ code, status, schema: refTo(code) }));
}

/** The response for one status, which may carry any of the failures that have that status. */
function failureResponse(failures: readonly Failure[], status: number): object {
  const carried = failures.filter((failure) => failure.status === status);
  return {
    description: carried.map(({ code }) => code).join(", "),
    content: jsonContent(failureOf(carried.map(({ schema }) => schema))),
  };
}

/** Generators turn a component's name into a type's name, so it cannot be the bare status. */
const responseName = (status: number): string => `Error${status}`;

/** The responses that all operations share, for `components.responses`. */
export function builtInResponses(): Record<string, object> {
  const builtIn = builtInFailures();
  return Object.fromEntries(
    builtIn.map(({ status }) => [responseName(status), failureResponse(builtIn, status)]),
  );
}

/** One operation's responses for its declared errors and the built-in ones, by status. */
export function failureResponses(declared: readonly Failure[]): Record<number, object> {
  const builtIn = builtInFailures();
  const responses: Record<number, object> = {};
  for (const { status } of builtIn)
    responses[status] = { $ref: `#/components/responses/${responseName(status)}` };
  for (const { status } of declared)
    responses[status] = failureResponse([...declared, ...builtIn], status);
  return responses;
}
