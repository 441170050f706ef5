import { defaultStringifyOperations, stringify } from "devalue";
import type { BusError } from "../errors/bus-error.js";
import { invalid } from "../support/standard-schema.js";
import { type Encoded, MAX_DEPTH, MAX_REPLY_DEPTH, PLAIN, RICH } from "./format.js";
import { tooDeep } from "./refusals.js";
import { type Refuse, type Reply, replyWith } from "./reply.js";
import { Obstacle, survey, tagOf } from "./survey.js";

const operations: Partial<typeof defaultStringifyOperations> = {
  // devalue would send the whole buffer behind a view, with whatever else it holds.
  viewInfo: (view) => defaultStringifyOperations.viewInfo(new Uint8Array(view)),
};

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** The plain-JSON form of what JSON has no type for. `this[key]` is the value before `toJSON`. */
function plainForm(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (tagOf(this[key]) === "Uint8Array") return toBase64(this[key] as Uint8Array);
  const tag = tagOf(value);
  if (tag === "Uint8Array") return toBase64(value as Uint8Array);
  if (tag === "Map" || tag === "Set") return [...(value as Iterable<unknown>)];
  return tag === "BigInt" || (tag === "Number" && !Number.isFinite(value)) ? `${value}` : value;
}

/** Plain JSON wherever that is exact, since it is faster and anything can read it. */
function encode(value: unknown, maxDepth: number, rich: boolean): Encoded {
  if (survey(value, maxDepth, !rich)) return { type: PLAIN, text: JSON.stringify(value) };
  if (rich) return { type: RICH, text: stringify(value, undefined, { operations }) };
  return { type: PLAIN, text: JSON.stringify(value, plainForm) };
}

function cannotCross(
  what: "payload" | "result",
  name: string,
  path: Obstacle["path"],
  obstacle: Obstacle,
): BusError {
  return invalid(what, name, [{ path, message: `${obstacle.what} cannot be sent` }]);
}

export function encodePayload(name: string, payload: unknown): Encoded {
  if (payload === undefined) return { type: PLAIN, text: "" };
  try {
    return encode(payload, MAX_DEPTH, true);
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    throw error.tooDeep ? tooDeep(name) : cannotCross("payload", name, error.path, error);
  }
}

/** Encodes a reply. One that cannot cross is reported, and replaced by the failure that says why. */
export function encodeReply(
  { refuse }: { readonly refuse: Refuse },
  name: string,
  reply: Reply,
  rich: boolean,
): Encoded & { readonly reply: Reply } {
  try {
    const sent = reply.ok && reply.value === undefined ? { ok: true } : reply;
    return { reply, ...encode(sent, reply.ok ? MAX_DEPTH + 1 : MAX_REPLY_DEPTH, rich) };
  } catch (error) {
    let failure: Reply;
    if (error instanceof Obstacle) {
      const path = error.tooDeep ? [] : error.path.slice(1);
      const obstacle = cannotCross("result", name, path, error);
      refuse(obstacle, name);
      // The path is safe to tell: it names keys that the caller was about to receive.
      failure = replyWith(obstacle);
    } else failure = refuse(error, name);
    return { reply: failure, type: PLAIN, text: JSON.stringify(failure) };
  }
}
