// The schemas of the built-in errors, and the responses that carry errors.
import type { ErrorCode } from "../../errors/codes.js";
import { BUILT_IN_STATUSES, WRONG_MEDIA_TYPE } from "../../wire/status.js";
import type { Described } from "../json-schema/describe-schema.js";
import { type JsonSchema, mapValues } from "../json-schema/keywords.js";
import { refTo } from "./components.js";
import { always, errorOf, failureOf, jsonContent, objectOf, oneOf } from "./envelopes.js";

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

/** How the failures of some operations are sent. */
export interface FailureFormat {
  /** The responses that those operations share, for `components.responses`. */
  sharedResponses(): Record<string, object>;
  /** One operation's responses for its declared errors and the built-in ones, by status. */
  responses(declared: readonly Failure[]): Record<string, object>;
  /** The data of the event that ends a failed stream. */
  streamError(declared: readonly Failure[]): JsonSchema;
}

/** Generators turn a component's name into a type's name, so `prefix` comes before the status. */
function formatByStatus(
  prefix: string,
  bodyOf: (errors: JsonSchema[]) => JsonSchema,
): FailureFormat {
  const responseOf = (failures: readonly Failure[], status: number): object => {
    const carried = failures.filter((failure) => failure.status === status);
    return {
      description: carried.map(({ code }) => code).join(", "),
      content: jsonContent(bodyOf(carried.map(({ schema }) => schema))),
    };
  };
  return {
    sharedResponses() {
      const builtIn = builtInFailures();
      return Object.fromEntries(
        builtIn.map(({ status }) => [prefix + status, responseOf(builtIn, status)]),
      );
    },
    responses(declared) {
      const builtIn = builtInFailures();
      const responses: Record<number, object> = {};
      for (const { status } of builtIn)
        responses[status] = { $ref: `#/components/responses/${prefix}${status}` };
      for (const { status } of declared)
        responses[status] = responseOf([...declared, ...builtIn], status);
      return responses;
    },
    streamError(declared) {
      const builtIn = [...BUILT_IN_STATUSES.keys()].map(refTo);
      return oneOf([...declared.map(({ schema }) => schema), ...builtIn]).schema;
    },
  };
}

/** A call by name has its error in an envelope. */
export function envelopedFailures(): FailureFormat {
  return formatByStatus("Error", failureOf);
}

/** A route sends the error alone. */
export function bareFailures(): FailureFormat {
  return formatByStatus("RouteError", (errors) => oneOf(errors).schema);
}

/** `errors.format` chooses each status at run time, so its body is the response for any failure. */
export function formattedFailures(body: JsonSchema): FailureFormat {
  return {
    sharedResponses: () => ({}),
    responses(declared) {
      const codes = declared.map(({ code }) => code).join(", ");
      const description = codes ? `A failure, such as ${codes}` : "A failure";
      return { default: { description, content: jsonContent(body) } };
    },
    streamError: () => body,
  };
}
