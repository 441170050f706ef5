import type { ErrorCode } from "../../errors/codes.js";
import type { Described } from "../json-schema/convert.js";
import { type JsonSchema, mapValues } from "../json-schema/keywords.js";
import { always, errorOf, objectOf } from "./envelopes.js";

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

/** The schema of each built-in error that a caller can get, by code. */
export function builtInErrors(): Record<string, JsonSchema> {
  return mapValues(MEANINGS, (description, code) => ({
    description,
    ...errorOf(code, dataOf(code)),
  }));
}
