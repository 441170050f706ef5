import type { BusError } from "../errors/bus-error.js";
import { invalid } from "../support/standard-schema.js";
import { tooDeep } from "./refusals.js";
import { type Refuse, type Reply, replyWith } from "./reply.js";

/** Thrown at the first value that cannot cross. The path is filled in on the way out. */
export class Obstacle {
  readonly path: (string | number)[] = [];
  constructor(
    readonly what: string,
    readonly details: { readonly tooDeep?: boolean; readonly cause?: unknown } = {},
  ) {}
}

function cannotCross(
  side: "payload" | "result",
  name: string,
  { what, path, details }: Obstacle,
): BusError {
  const issue = { path: details.tooDeep ? [] : path, message: `${what} cannot be sent` };
  return invalid(side, name, [issue], details.cause);
}

/** What a caller is thrown, for what stopped its payload. */
export function unsentPayload(name: string, error: unknown): unknown {
  if (!(error instanceof Obstacle)) return error;
  return error.details.tooDeep ? tooDeep(name) : cannotCross("payload", name, error);
}

/** Reports what stopped a result or a stream's item, and gives the failure to send in its place. */
export function unsentResult(
  { refuse }: { readonly refuse: Refuse },
  name: string,
  error: unknown,
): Reply {
  if (!(error instanceof Obstacle)) return refuse(error, name);
  const refusal = cannotCross("result", name, error);
  refuse(refusal, name);
  // The path is safe to tell: it names keys that the caller was about to receive.
  return replyWith(refusal);
}
