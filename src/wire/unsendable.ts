import type { BusError } from "../errors/bus-error.js";
import { clip, errorAbout } from "../errors/raise.js";
import { tooDeep } from "./refusals.js";
import { type Refuse, type Reply, replyWith } from "./reply.js";

const MAX_KEY_LENGTH = 200;

/** Thrown at the first value that cannot be sent. Each enclosing value adds its key to the path. */
export class UnsendableValue {
  readonly path: (string | number)[] = [];
  constructor(
    readonly what: string,
    readonly details: { readonly tooDeep?: boolean; readonly cause?: unknown } = {},
  ) {}

  /** The error has a schema's form. It is built here so that a client bundles no schema code. */
  toError(side: "payload" | "result", name: string): BusError {
    const { cause } = this.details;
    const path = (this.details.tooDeep ? [] : this.path).map((key) =>
      typeof key === "string" ? clip(key, MAX_KEY_LENGTH) : key,
    );
    const message = `${this.what} cannot be sent`;
    const place = path.length ? ` at ${JSON.stringify(path.join("."))}` : "";
    return errorAbout(
      side === "payload" ? "INVALID_PAYLOAD" : "INVALID_RESULT",
      name,
      `has an invalid ${side}${place}: ${JSON.stringify(message)}`,
      { data: { issues: [{ path, message }] }, ...(cause !== undefined && { cause }) },
    );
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
