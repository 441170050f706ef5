// What a queue stores. Every later release must read each version that was ever written.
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
import { decodePayload } from "../wire/decode.js";
import { encodePayload } from "../wire/encode.js";
import { mediaTypeOf, PLAIN } from "../wire/format.js";
import type { ReplyError } from "../wire/reply.js";

const FORMAT = "Busmap-Format";
const CURRENT_FORMAT = "1";
const MESSAGE_ID = "Nats-Msg-Id";
const ATTEMPTS = "Busmap-Dead-Attempts";
const ERROR = "Busmap-Dead-Error";
const ERROR_TYPE = "Busmap-Dead-Error-Type";

/** Kept free in each command, so that it still fits once it is a dead letter. */
const ROOM_FOR_DEAD_LETTER = 512;

/** Fixed, so that a lower `max_payload` cannot make a stored command unreadable. */
export const MAX_STORED_EXPANSION = 64 * 1024 * 1024;

/** JetStream refuses a message with more. */
const MAX_HEADER_BYTES = 65_535;

export function storedCommand(
  name: string,
  payload: unknown,
  id: string | undefined,
  users: [string, string][],
  limit: number,
): Message {
  const encoded = encodePayload(name, payload);
  const own = {
    [FORMAT]: CURRENT_FORMAT,
    [CONTENT_TYPE]: contentType(encoded),
    // Quoted, so that no id can break the header, lose its spaces or equal one of busmap's own.
    [MESSAGE_ID]: id === undefined ? undefined : JSON.stringify(id),
  };
  const message = toMessage(
    name,
    "payload",
    encoded.text,
    toHeaders(name, own, users),
    limit - ROOM_FOR_DEAD_LETTER,
  );
  if (sizeOf(message) - message.data.length > MAX_HEADER_BYTES - ROOM_FOR_DEAD_LETTER) {
    throw errorAbout(
      "TOO_LARGE",
      name,
      "has an id and headers of over 65,000 bytes. Put the data in the payload",
    );
  }
  return message;
}

export function checkFormat(name: string, message: Message): void {
  const format = header(message, FORMAT);
  if (format === CURRENT_FORMAT) return;
  const problem = `is stored in format ${JSON.stringify(format ?? null)}, which this release cannot read. Upgrade, then replay it`;
  throw errorAbout("BAD_REQUEST", name, problem);
}

function readableHeaders(message: Message): Iterable<[string, string[]]> {
  try {
    return message.headers ?? [];
  } catch {
    // A foreign message with malformed headers must still be able to reach the dead letters.
    return [];
  }
}

/** The same command under a new message id, without what a stream or a failure added. */
export function restamped(message: Message, id: string): Message & { readonly headers: MsgHdrs } {
  const headers = createHeaders();
  for (const [key, values] of readableHeaders(message)) {
    if (!/^(nats-|busmap-dead-)/i.test(key)) for (const value of values) headers.append(key, value);
  }
  headers.set(MESSAGE_ID, id);
  return { data: message.data, headers };
}

/** The command with its failure attached; with only the code if the rest cannot be kept. */
export function deadLetter(
  message: Message,
  id: string,
  attempts: number,
  error: ReplyError,
  limit: number,
): Message {
  const withError = (kept: ReplyError): Message => {
    const { type, text } = encodePayload("", kept);
    const letter = restamped(message, id);
    letter.headers.set(ATTEMPTS, `${attempts}`);
    letter.headers.set(ERROR_TYPE, type);
    letter.headers.set(ERROR, text);
    return letter;
  };
  try {
    const full = withError(error);
    if (sizeOf(full) <= Math.min(limit, message.data.length + MAX_HEADER_BYTES)) return full;
  } catch {
    // The error's data cannot be encoded; the command matters more.
  }
  return withError({ code: error.code.slice(0, 50), message: "The details could not be kept." });
}

export function failureOf(letter: Message): {
  readonly error: ReplyError;
  readonly attempts: number;
} {
  const bytes = new TextEncoder().encode(header(letter, ERROR));
  const error = decodePayload(
    "",
    bytes,
    mediaTypeOf(header(letter, ERROR_TYPE)) ?? PLAIN,
    Infinity,
  );
  return {
    error: (error as ReplyError | undefined) ?? {
      code: "BAD_REQUEST",
      message: "No failure is recorded.",
    },
    attempts: Number(header(letter, ATTEMPTS) ?? 0),
  };
}
