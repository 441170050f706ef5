import type { BusError } from "../errors/bus-error.js";
import { invalid } from "../support/standard-schema.js";
import { tooDeep } from "./refusals.js";
import { type Refuse, type Reply, replyWith } from "./reply.js";

/** Thrown at the first value that cannot be sent. Each enclosing value adds its key to the path. */
export class UnsendableValue {
  readonly path: (string | number)[] = [];
  constructor(
    readonly what: string,
    readonly details: { readonly tooDeep?: boolean; readonly cause?: unknown } = {},
  ) {}

  toError(side: "payload" | "result", name: string): BusError {
    const { what, path, details } = this;
    const issue = { path: details.tooDeep ? [] : path, message: `${what} cannot be sent` };
    return invalid(side, name, [issue], details.cause);
  }
}

/** Returns the error to throw to a caller whose payload could not be encoded. */
export function unsentPayload(name: string, error: unknown): unknown {
  if (!(error instanceof UnsendableValue)) return error;
  return error.details.tooDeep ? tooDeep(name) : error.toError("payload", name);
}

/** Reports why a result or a stream item could not be encoded, and returns the failure to send. */
export function unsentResult(
  { refuse }: { readonly refuse: Refuse },
  name: string,
  error: unknown,
): Reply {
  if (!(error instanceof UnsendableValue)) return refuse(error, name);
  const refusal = error.toError("result", name);
  refuse(refusal, name);
  // The path is safe to send, because it names keys that the caller was about to receive.
  return replyWith(refusal);
}
