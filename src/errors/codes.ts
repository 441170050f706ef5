/** The codes that busmap itself raises. A command declares any others. */
export type ErrorCode =
  | "NO_HANDLER"
  | "DUPLICATE_HANDLER"
  | "INVALID_ARGUMENT"
  | "INVALID_PAYLOAD"
  | "INVALID_RESULT"
  | "HANDLER_FAILED"
  | "TIMEOUT"
  | "ABORTED"
  | "BAD_REQUEST"
  | "TOO_LARGE"
  | "UNAVAILABLE";

/** One reason why a schema refused a value. */
export interface Issue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}
