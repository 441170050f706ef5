const BUILT_IN_CODES = [
  "NO_HANDLER",
  "DUPLICATE_HANDLER",
  "INVALID_ARGUMENT",
  "INVALID_PAYLOAD",
  "INVALID_RESULT",
  "HANDLER_FAILED",
  "TIMEOUT",
  "ABORTED",
  "BAD_REQUEST",
  "TOO_LARGE",
  "UNAVAILABLE",
] as const;

/** The codes that busmap itself raises. A command declares any others. */
export type ErrorCode = (typeof BUILT_IN_CODES)[number];

export function isBuiltInCode(code: string): code is ErrorCode {
  return BUILT_IN_CODES.includes(code as ErrorCode);
}

/** One reason why a schema refused a value. */
export interface Issue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}
