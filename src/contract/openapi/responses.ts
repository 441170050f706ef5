import { PLAIN } from "../../wire/format.js";
import { BUILT_IN_STATUSES, WRONG_MEDIA_TYPE } from "../../wire/status.js";
import type { JsonSchema } from "../json-schema/keywords.js";
import { refTo } from "./components.js";
import { failureOf } from "./envelopes.js";

export interface Failure {
  readonly code: string;
  readonly status: number;
  readonly schema: JsonSchema;
}

export function builtInFailures(): Failure[] {
  const pairs = [...BUILT_IN_STATUSES, ["BAD_REQUEST", WRONG_MEDIA_TYPE] as const];
  return pairs.map(([code, status]) => ({ code, status, schema: refTo(code) }));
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
