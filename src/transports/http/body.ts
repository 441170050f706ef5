import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { badBody } from "../../wire/refusals.js";

/** What a JSON parser in front of the handler made of the body. */
export interface Parsed {
  readonly parsed: unknown;
}

export function bodyTooLarge(name: string, limit: number): BusError {
  return errorAbout("TOO_LARGE", name, `has a body of over ${limit} bytes. Send less`);
}

export function cutShort(name: string): BusError {
  return badBody(name, "was cut short. Send it again");
}

/** The server's own mistake, so the caller is told only that the call failed. */
export function alreadyRead(): Error {
  return new Error("The request's body was already read. Mount busmap before any body parser.");
}

export function joinChunks(chunks: readonly Uint8Array[], length: number): Uint8Array {
  if (chunks.length === 1) return chunks[0] as Uint8Array;
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** Reads to the end. It gives `undefined` at the first chunk that takes it over the limit. */
export async function readUpTo(
  limit: number,
  nextChunk: () => Promise<Uint8Array | undefined>,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (let chunk = await nextChunk(); chunk; chunk = await nextChunk()) {
    length += chunk.length;
    if (length > limit) return undefined;
    chunks.push(chunk);
  }
  return joinChunks(chunks, length);
}
