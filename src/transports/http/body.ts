// Collects the body of a request or of a reply.

/**
 * Bytes that arrive in chunks. They are copied into one growing array, because a list of the chunks
 * would cost over a hundred bytes of heap for each, and a sender can make every chunk one byte long.
 */
export class ByteBuffer {
  length = 0;
  private bytes: Uint8Array | undefined;

  append(chunk: Uint8Array): void {
    const length = this.length + chunk.length;
    // Most bodies are one chunk, which needs no copy. It is full, so it is never written to.
    if (!this.bytes) this.bytes = chunk;
    else {
      if (length > this.bytes.length) {
        const larger = new Uint8Array(length * 2);
        larger.set(this.bytes);
        this.bytes = larger;
      }
      this.bytes.set(chunk, this.length);
    }
    this.length = length;
  }

  /** Returns the bytes and empties the buffer. */
  take(): Uint8Array {
    const { bytes = new Uint8Array(), length } = this;
    this.bytes = undefined;
    this.length = 0;
    return length === bytes.length ? bytes : bytes.subarray(0, length);
  }
}

/** Reads to the end, or returns `undefined` at the first chunk that goes over the limit. */
export async function readUpTo(
  limit: number,
  nextChunk: () => Promise<Uint8Array | undefined>,
): Promise<Uint8Array | undefined> {
  const buffer = new ByteBuffer();
  for (let chunk = await nextChunk(); chunk; chunk = await nextChunk()) {
    if (buffer.length + chunk.length > limit) return undefined;
    buffer.append(chunk);
  }
  return buffer.take();
}
