interface NodeBuffer {
  from(memory: ArrayBufferLike, offset?: number, length?: number): Uint8Array & Base64Source;
  isBuffer(value: unknown): boolean;
}

type Base64Source = { toString(encoding: "base64"): string };

/** Few enough to pass as the arguments of one call. */
const CHUNK_BYTES = 8192;

const nodeBuffer = (): NodeBuffer | undefined => (globalThis as { Buffer?: NodeBuffer }).Buffer;

export function isBuffer(value: unknown): boolean {
  return nodeBuffer()?.isBuffer(value) ?? false;
}

/** The same memory as a `Buffer`, in a runtime that has them. */
export function asBuffer(bytes: Uint8Array): Uint8Array {
  return nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.length) ?? bytes;
}

/** Bytes with nothing behind them. The buffer of a view holds other data, which must stay home. */
export function visibleBytes(view: Uint8Array): Uint8Array {
  const isWhole = view.buffer instanceof ArrayBuffer && view.buffer.byteLength === view.length;
  return isWhole ? new Uint8Array(view.buffer) : new Uint8Array(view);
}

export function toBase64(bytes: Uint8Array & { toBase64?: () => string }): string {
  if (bytes.toBase64) return bytes.toBase64();
  const buffer = nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer) return buffer.toString("base64");
  let binary = "";
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(start, start + CHUNK_BYTES));
  return btoa(binary);
}

/** Puts each filling in the place of one `gap`, in order, without reading or copying the fillings. */
export function fillGaps(text: string, gap: string, fillings: readonly string[]): string {
  if (!fillings.length) return text;
  return text.split(gap).reduce((done, part, index) => done + fillings[index - 1] + part);
}
