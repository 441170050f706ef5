/**
 * The codes that busmap itself raises. A command declares any others.
 *
 * @example
 * ```ts
 * const transient: import("busmap").ErrorCode[] = ["TIMEOUT", "UNAVAILABLE"];
 * ```
 */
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

/**
 * One reason why a schema refused a value.
 *
 * @example
 * ```ts
 * const issue: import("busmap").Issue = { path: ["name"], message: "Expected a string" };
 * ```
 */
export interface Issue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}
