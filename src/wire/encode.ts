import type { TypeTable } from "./custom-types.js";
import { type Encoded, PLAIN, RICH } from "./format.js";
import { unsentPayload, unsentResult } from "./obstacle.js";
import { writePlain } from "./plain.js";
import { type Refuse, type Reply, walkReply } from "./reply.js";
import { TABLE_FORM, writeTable } from "./table.js";
import { type Visit, Walk } from "./walk.js";

/** Plain JSON wherever that is exact, since it is faster and anything can read it. */
function encode(visit: Visit, rich: boolean, types: TypeTable | undefined): Encoded {
  if (!rich) return { type: PLAIN, text: writePlain(visit, types) };
  const walk = new Walk(TABLE_FORM, types);
  const value = visit(walk);
  if (walk.isJson) return { type: PLAIN, text: JSON.stringify(value) };
  if (walk.hasCustom) return { type: RICH, text: writeTable(value, types), custom: true };
  return { type: RICH, text: writeTable(value, undefined) };
}

/** Encodes a payload or an event. Throws `INVALID_PAYLOAD` or `TOO_LARGE` if it cannot cross. */
export function encodePayload(name: string, payload: unknown, types?: TypeTable): Encoded {
  if (payload === undefined) return { type: PLAIN, text: "" };
  try {
    return encode((walk) => walk.visit(payload), true, types);
  } catch (error) {
    throw unsentPayload(name, error);
  }
}

/** Encodes a reply. One that cannot cross is reported, and replaced by the failure that says why. */
export function encodeReply(
  gateway: { readonly refuse: Refuse },
  name: string,
  reply: Reply,
  rich: boolean,
  types?: TypeTable,
): Encoded & { readonly reply: Reply } {
  try {
    const { type, text } = encode((walk) => walkReply(walk, reply), rich, types);
    return { reply, type, text };
  } catch (error) {
    const failure = unsentResult(gateway, name, error);
    return { reply: failure, type: PLAIN, text: JSON.stringify(failure) };
  }
}

/** Encodes a stream's item as one line, never empty. Hand what it throws to `unsentResult`. */
export function encodeItem(item: unknown, rich: boolean, types?: TypeTable): Encoded {
  return encode((walk) => walk.visit(item), rich, types);
}
