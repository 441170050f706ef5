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
/** Holds the user's id in a copy, whose message id is one of busmap's own. */
const ID = "Busmap-Id";
const DUE = "Busmap-Due";
/** The format that a delayed command has once it is due. */
const DUE_FORMAT = "Busmap-Due-Format";

/** Each command leaves this many bytes free, so that it still fits as a dead letter. */
const ROOM_FOR_DEAD_LETTER = 512;

/** This limit is fixed, so that a lower `max_payload` cannot make a stored command unreadable. */
export const MAX_STORED_EXPANSION = 64 * 1024 * 1024;

/** JetStream refuses a message whose headers are larger. */
export const MAX_HEADER_BYTES = 65_535;

/** A message that has busmap's headers. */
export interface StoredMessage extends Message {
  readonly headers: MsgHdrs;
}

export interface Command {
  readonly name: string;
  readonly encoded: Encoded;
  readonly id: string | undefined;
  readonly headers: [string, string][];
}

/** `limit` is the server's `max_payload`. `due` is set for the delayed stream, in ms since 1970. */
export function toStoredCommand(
  { name, encoded, id, headers }: Command,
  limit: number,
  due?: number,
): StoredMessage {
  // Format 1 is used wherever a worker that knows only that format would do the right thing.
  const format = encoded.custom ? "2" : "1";
  const own = {
    // A quoted id cannot break the header, lose its spaces or equal one of busmap's own ids.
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

/** Drops malformed headers, so that another program's message can still become a dead letter. */
export function withReadableHeaders(message: Message): Message {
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

/** Returns the id that the command was enqueued with. */
export function idOf(message: Message): string | undefined {
  const quoted = header(message, ID) ?? header(message, MESSAGE_ID);
  try {
    return quoted?.startsWith('"') ? JSON.parse(quoted) : undefined;
  } catch {
    return undefined;
  }
}

/** Returns the headers that the command was enqueued with. */
export function userHeadersOf({ headers }: Message): Record<string, string> {
  const users = [...(headers ?? [])].filter(
    ([key]) => !/^(busmap-|nats-|content-type$)/i.test(key),
  );
  return Object.fromEntries(users.map(([key, values]) => [key, values.join(", ")]));
}

/** Returns the time of a command in the delayed stream. A command with no time is due at once. */
export const dueOf = (message: Message): number => Number(header(message, DUE)) || 0;

/** Copies a command under a new message id, without the headers of its stream, delay or failure. */
export function copyWithId(message: Message, messageId: string): StoredMessage {
  const headers = createHeaders();
  // The id goes first, because the server stops at the first mention of a header's name.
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
