// TEMPORARY
import { untilAborted } from "../../support/abort.js";
import { openSource } from "../../support/streams.js";
import { createPacer } from "./pacer.js";

/**
 * Reads a stream for its effects. It rejects with what the stream throws; or, as soon as the
 * call's `signal` aborts, with its reason, and then closes the stream.
 */
export async function readToEnd(
  stream: AsyncIterable<unknown>,
  signal?: AbortSignal,
): Promise<void> {
  const source = openSource(stream);
  const pace = createPacer();
  try {
    await untilAborted(signal, async () => {
      while (!signal?.aborted && !(await source.next()).done) await pace();
    });
  } finally {
    // The abort is the failure that counts, whatever the clean-up throws.
    if (signal?.aborted) source.close().catch(() => {});
  }
}
