import { PLAIN } from "../../wire/format.js";
import { statusOf, WRONG_MEDIA_TYPE } from "../../wire/status.js";
import type { JsonSchema } from "../json-schema/walk.js";
import { BUILT_IN_CODES } from "./built-in-errors.js";
import { refTo } from "./components.js";
import { failureOf } from "./envelopes.js";

export interface Failure {
  readonly code: string;
  readonly status: number;
  readonly schema: JsonSchema;
}

export function builtInFailures(): Failure[] {
  const failures = BUILT_IN_CODES.map((code) => ({
    code,
    status: statusOf({ ok: false, error: { code, message: "" } }),
    schema: refTo(code),
  }));
  return [
    ...failures,
    { code: "BAD_REQUEST", status: WRONG_MEDIA_TYPE, schema: refTo("BAD_REQUEST") },
  ];
}

export function jsonContent(schema: JsonSchema): object {
  return { [PLAIN]: { schema } };
}

/** The response for one status, which may carry any of the failures that have it. */
export function failureResponse(failures: readonly Failure[], status: number): object {
  const carried = failures.filter((failure) => failure.status === status);
  return {
    description: carried.map(({ code }) => code).join(", "),
    content: jsonContent(failureOf(carried.map(({ schema }) => schema))),
  };
}
