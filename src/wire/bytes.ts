// Bytes, base64 and UTF-8 in any runtime. Node's `Buffer` is used where it exists, for speed.

interface NodeBuffer {
  from(memory: ArrayBufferLike, offset: number, length: number): Uint8Array & Base64Methods;
  isBuffer(value: unknown): boolean;
}

interface Base64Methods {
  toString(encoding: "base64"): string;
  write(text: string, encoding: "base64"): number;
}

/** The number of bytes that is safe to pass as the arguments of one call. */
const CHUNK_BYTES = 8192;

const nodeBuffer = (): NodeBuffer | undefined => (globalThis as { Buffer?: NodeBuffer }).Buffer;

export const isBuffer = (value: unknown): boolean => nodeBuffer()?.isBuffer(value) ?? false;

/** Returns a `Buffer` over the same memory, or `undefined` in a runtime that has no `Buffer`. */
export function asBuffer(bytes: Uint8Array): (Uint8Array & Base64Methods) | undefined {
  return nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Copies a view unless it covers its whole buffer, because the rest may hold private data. */
export function visibleBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  return buffer instanceof ArrayBuffer && buffer.byteLength === byteLength ? bytes : bytes.slice();
}

function toBase64(bytes: Uint8Array & { toBase64?: () => string }): string {
  const native = bytes.toBase64?.() ?? asBuffer(bytes)?.toString("base64");
  if (native !== undefined) return native;
  let binary = "";
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(start, start + CHUNK_BYTES));
  return btoa(binary);
}

/** Returns `undefined` for invalid base64, of which `Buffer` would silently decode a part. */
export function fromBase64(text: string): Uint8Array | undefined {
  const digits = text.length % 4 ? text : text.replace(/==?$/, "");
  const bytes = new Uint8Array(Math.floor(digits.length * 0.75));
  const buffer = asBuffer(bytes);
  buffer?.write(digits, "base64");
  // Text that encodes back to itself is valid, and that is much faster to test than each character.
  if (buffer?.toString("base64") === text) return bytes;
  if (digits.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(digits)) return undefined;
  const binary = atob(digits);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/** Keeps base64 out of `JSON.stringify`, whose search for characters to escape is the slow part. */
export class Base64Placeholders {
  readonly #texts: string[] = [];
  #placeholder = "";

  add(bytes: Uint8Array): string {
    this.#texts.push(toBase64(bytes));
    // The placeholder is random, so that no string in the value can be mistaken for it.
    this.#placeholder ||= `<${Math.random()}${Math.random()}>`;
    return this.#placeholder;
  }

  fill(json: string): string {
    if (!this.#placeholder) return json;
    const parts = json.split(this.#placeholder);
    return parts.reduce((filled, part, index) => filled + this.#texts[index - 1] + part);
  }
}

// Both are created on first use, because some environments, such as Jest's jsdom, lack them.
let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;

export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

/** Drops a byte-order mark. Returns `undefined` for invalid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  decoder ??= new TextDecoder("utf-8", { fatal: true });
  try {
    return decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
