// A value is sent as plain JSON wherever that is exact, because it is faster and anyone can read it.
import type { TypeTable } from "./custom-types.js";
import { type Encoded, PLAIN, RICH } from "./format.js";
import type { Refuse, Reply } from "./reply.js";
import { unsentPayload, unsentResult } from "./unsendable.js";
import { visitReply } from "./walker.js";
import { isExactJson, PlainWriter } from "./write-plain.js";
import { TableWriter } from "./write-table.js";

type Writer = TableWriter | PlainWriter;

const json = (value: unknown): Encoded => ({ type: PLAIN, text: JSON.stringify(value) });
const write = (writer: Writer, value: unknown): Encoded => writer.finish(writer.visit(value));
const writeReply = (writer: Writer, reply: Reply): Encoded =>
  writer.finish(visitReply(writer, reply));
const writerFor = (rich: boolean, types: TypeTable | undefined): Writer =>
  rich ? new TableWriter(types) : new PlainWriter(types);

/** Encodes a payload or an event. Throws `INVALID_PAYLOAD` or `TOO_LARGE` if it cannot be sent. */
export function encodePayload(name: string, payload: unknown, types?: TypeTable): Encoded {
  if (payload === undefined) return { type: PLAIN, text: "" };
  try {
    return isExactJson(payload, types) ? json(payload) : write(new TableWriter(types), payload);
  } catch (error) {
    throw unsentPayload(name, error);
  }
}

/** Returns a reply without the other properties that its objects may have. */
function ownFields(reply: Reply): Reply {
  if (reply.ok) return { ok: true, value: reply.value };
  const { code, message, data } = reply.error;
  return { ok: false, error: { code, message, data } };
}

/**
 * Encodes a reply. `rich` says whether the client reads extended JSON. A reply that cannot be sent
 * is reported, and replaced by a failure that says why.
 */
export function encodeReply(
  gateway: { readonly refuse: Refuse },
  name: string,
  reply: Reply,
  rich: boolean,
  types?: TypeTable,
): Encoded & { readonly reply: Reply } {
  try {
    const content = reply.ok ? reply.value : reply.error.data;
    const isJson = content === undefined || isExactJson(content, types);
    const { type, text } = isJson
      ? json(ownFields(reply))
      : writeReply(writerFor(rich, types), reply);
    return { reply, type, text };
  } catch (error) {
    const failure = unsentResult(gateway, name, error);
    return { reply: failure, ...json(failure) };
  }
}

/** Encodes a stream item as one line that is never empty. Pass what it throws to `unsentResult`. */
export function encodeItem(item: unknown, rich: boolean, types?: TypeTable): Encoded {
  return isExactJson(item, types) ? json(item) : write(writerFor(rich, types), item);
}

/** Rewrites an encoded reply as extended JSON, if it is plain JSON. */
export function toRich(reply: Encoded): Encoded {
  return reply.type === RICH
    ? reply
    : writeReply(new TableWriter(undefined), JSON.parse(reply.text));
}
