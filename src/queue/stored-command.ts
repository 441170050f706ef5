// A command as a queue stores it. Every later release must read each format that was ever written.
import { headers as createHeaders, type MsgHdrs } from "@nats-io/nats-core";
import { errorAbout } from "../errors/raise.js";
import {
  CONTENT_TYPE,
  contentType,
  header,
  type Message,
  sizeOf,
  toHeaders,
  toMessage,
} from "../transports/nats/messages.js";
import type { Encoded } from "../wire/format.js";

const FORMAT = "Busmap-Format";
export const MESSAGE_ID = "Nats-Msg-Id";
/** The user's id, once the message id is one of busmap's own. */
const ID = "Busmap-Id";
const DUE = "Busmap-Due";
/** The format that a delayed command has once it is due. */
const DUE_FORMAT = "Busmap-Due-Format";

/** Kept free in each command, so that it still fits once it is a dead letter. */
const ROOM_FOR_DEAD_LETTER = 512;

/** Fixed, so that a lower `max_payload` cannot make a stored command unreadable. */
export const MAX_STORED_EXPANSION = 64 * 1024 * 1024;

/** JetStream refuses a message with more. */
export const MAX_HEADER_BYTES = 65_535;

/** A message with busmap's headers on it. */
export interface Stamped extends Message {
  readonly headers: MsgHdrs;
}

interface Command {
  readonly name: string;
  readonly encoded: Encoded;
  readonly id: string | undefined;
  /** In milliseconds since 1970. */
  readonly due: number | undefined;
  readonly headers: [string, string][];
}

export function storedCommand(
  { name, encoded, id, due, headers }: Command,
  limit: number,
): Stamped {
  // Format 1 wherever a worker that knows no other would do the right thing.
  const format = encoded.custom ? "2" : "1";
  const own = {
    // Quoted, so that no id can break the header, lose its spaces or equal one of busmap's own.
    [MESSAGE_ID]: id === undefined ? undefined : JSON.stringify(id),
    [FORMAT]: format,
    [CONTENT_TYPE]: contentType(encoded),
    ...(due !== undefined && { [FORMAT]: "2", [DUE]: `${due}`, [DUE_FORMAT]: format }),
  };
  const all = toHeaders(name, own, headers);
  const { data } = toMessage(name, "payload", encoded.text, all, limit - ROOM_FOR_DEAD_LETTER);
  const message = { data, headers: all };
  if (sizeOf(message) - data.length <= MAX_HEADER_BYTES - ROOM_FOR_DEAD_LETTER) return message;
  const problem = "has an id and headers of over 65,000 bytes. Put the data in the payload";
  throw errorAbout("TOO_LARGE", name, problem);
}

/** A foreign message with malformed headers must still be able to reach the dead letters. */
export function readable(message: Message): Message {
  try {
    return { data: message.data, headers: message.headers };
  } catch {
    return { data: message.data };
  }
}

export function checkFormat(name: string, message: Message): void {
  const format = header(message, FORMAT);
  if (format === "1" || format === "2") return;
  const problem = `is stored in format ${JSON.stringify(format ?? null)}, which this release cannot read. Upgrade, then replay it`;
  throw errorAbout("BAD_REQUEST", name, problem);
}

/** The id that the command was enqueued with. */
export function idOf(message: Message): string | undefined {
  const quoted = header(message, ID) ?? header(message, MESSAGE_ID);
  try {
    return quoted?.startsWith('"') ? JSON.parse(quoted) : undefined;
  } catch {
    return undefined;
  }
}

/** The headers that the command was enqueued with. */
export function usersHeadersOf({ headers }: Message): Record<string, string> {
  const users = [...(headers ?? [])].filter(
    ([key]) => !/^(busmap-|nats-|content-type$)/i.test(key),
  );
  return Object.fromEntries(users.map(([key, values]) => [key, values.join(", ")]));
}

/** When a command of the delayed stream may run. One that does not say is due. */
export const dueOf = (message: Message): number => Number(header(message, DUE)) || 0;

/** The same command under a new message id, without what a stream, a wait or a failure added. */
export function restamped(message: Message, messageId: string): Stamped {
  const headers = createHeaders();
  // First, because the server looks no further than the first mention of a header's name.
  headers.set(MESSAGE_ID, messageId);
  for (const [key, values] of message.headers ?? []) {
    if (!/^(nats-|busmap-(dead-|due))/i.test(key))
      for (const value of values) headers.append(key, value);
  }
  const id = idOf(message);
  if (id !== undefined) headers.set(ID, JSON.stringify(id));
  const format = header(message, DUE_FORMAT);
  if (format) headers.set(FORMAT, format);
  return { data: message.data, headers };
}
