import { Readable } from "node:stream";
import { BusError } from "busmap";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { Cancellation } from "../../../src/core/cancellation.js";
import { createCreditedReader } from "../../../src/transports/shared/credited-reader.js";
import { createProducer } from "../../../src/transports/shared/stream-writer.js";
import { readToEnd } from "../../../src/transports/shared/read-to-end.js";
import { createReader } from "../../../src/transports/shared/stream-reader.js";
import { readerLeft } from "../../../src/transports/shared/streams.js";
import { createWindow } from "../../../src/transports/shared/flow-control.js";
import { WINDOW_BYTES, WINDOW_ITEMS } from "../../../src/wire/frames-flow.js";
import { abortListeners, never, rejectionOf, SEED, throwing, tick } from "../../support.js";

const name = "a.b";
const REFUSAL = { ok: false, error: { code: "HANDLER_FAILED", message: "failed" } };

function produce(stream, aborter = new Cancellation()) {
  const refuse = vi.fn(() => REFUSAL);
  const sink = { item: vi.fn(), end: vi.fn() };
  const producer = createProducer(refuse, { name, stream, aborter });
  return {
    refuse,
    sink,
    aborter,
    pipe: () => producer.pipe(sink),
    stop: () => producer.stop(readerLeft(name)),
  };
}

async function* endless() {
  for (;;) yield 1;
}

describe("a producer", () => {
  it("that never awaits lets a timer stop it", async () => {
    const { pipe, stop, sink } = produce(endless());
    pipe();
    await new Promise((resolve) => setTimeout(resolve));
    stop();
    const { length } = sink.item.mock.calls;
    await tick();
    expect(sink.item).toHaveBeenCalledTimes(length);
    expect(sink.end).toHaveBeenCalledOnce();
  });

  it.each([
    ["while idle", true],
    ["before its first read", false],
  ])("closes Node and web streams %s, and reports nothing", async (_, isPiped) => {
    const readable = new Readable({ read() {} });
    const cancel = vi.fn();
    for (const stream of [readable, new ReadableStream({ cancel })]) {
      const { pipe, stop, refuse } = produce(stream);
      if (isPiped) pipe();
      await tick();
      stop();
      await tick();
      expect(refuse).not.toHaveBeenCalled();
    }
    expect(readable.destroyed).toBe(true);
    expect(cancel).toHaveBeenCalledOnce();
  });

  it("aborts the signal before it closes the stream, and waits for neither", () => {
    const aborter = new Cancellation();
    const seen = [];
    const iterator = { next: never, return: () => never(seen.push(aborter.aborted)) };
    const { pipe, stop, sink } = produce({ [Symbol.asyncIterator]: () => iterator }, aborter);
    pipe();
    stop();
    expect(seen).toEqual([true]);
    expect(aborter.signal.reason.code).toBe("ABORTED");
    expect(sink.end).toHaveBeenCalledOnce();
  });

  it("reports a clean-up that throws", async () => {
    const error = new Error("Could not unlock");
    const iterator = { next: never, return: throwing(error) };
    const { stop, refuse } = produce({ [Symbol.asyncIterator]: () => iterator });
    stop();
    await tick();
    expect(refuse.mock.calls).toEqual([[error, name]]);
  });

  it.each([
    ["cannot be opened", throwing(new Error("Locked"))],
    ["gives no result", () => ({ next() {} })],
  ])("fails on a stream that %s", async (_, open) => {
    const { pipe, sink } = produce({ [Symbol.asyncIterator]: open });
    pipe();
    await tick();
    expect(sink.end.mock.calls).toEqual([[REFUSAL]]);
  });

  it("leaves the signal alone when the stream ends by itself", async () => {
    const { pipe, sink, aborter } = produce(Readable.from([1, 2]));
    pipe();
    await vi.waitUntil(() => sink.end.mock.calls.length);
    expect(sink.item.mock.calls).toEqual([[1], [2]]);
    expect(aborter.aborted).toBe(false);
  });
});

describe("a reader", () => {
  const read = (signal) => {
    const release = vi.fn();
    return { release, ...createReader({ name, signal, release }) };
  };

  it("answers overlapping reads in order, and throws a failure once", async () => {
    const { stream, item, end } = read();
    const reads = [stream.next(), rejectionOf(stream.next()), stream.next()];
    item(1);
    end({ code: "NO", message: "no", data: 2 });
    const [first, error, last] = await Promise.all(reads);
    expect([first.value, last.done]).toEqual([1, true]);
    expect(error).toBeInstanceOf(BusError);
    expect(error).toMatchObject({ code: "NO", command: name, data: 2 });
  });

  it("lets go of its signal at the last frame, yet still heeds it", async () => {
    const controller = new AbortController();
    const { stream, item, end, release } = read(controller.signal);
    item(1);
    end();
    expect(abortListeners(controller.signal)).toBe(0);
    controller.abort("enough");
    expect(await rejectionOf(stream.next())).toBe("enough");
    expect(release.mock.calls).toEqual([[false]]);
  });

  it("cancels if its signal had already aborted", async () => {
    const { stream, release } = read(AbortSignal.abort("enough"));
    expect(await rejectionOf(stream.next())).toBe("enough");
    expect(release.mock.calls).toEqual([[true]]);
  });

  it("can be ended while it waits", async () => {
    const { stream, release } = read();
    const waiting = stream.next();
    await stream.return();
    expect((await waiting).done).toBe(true);
    expect(release.mock.calls).toEqual([[true]]);
  });
});

it("with items of any sizes, credits neither stall a stream nor overfill its reader", async () => {
  const sizes = fc.array(fc.oneof(fc.nat(10), fc.nat(20_000), fc.nat(2 * WINDOW_BYTES)), {
    maxLength: 3 * WINDOW_ITEMS,
    size: "max",
  });
  const property = fc.asyncProperty(sizes, fc.nat(2), async (all, smallest) => {
    const items = all.map((size) => [size % 10, size % 20_000, size][smallest]);
    const window = createWindow();
    const reader = createCreditedReader({ name, release() {}, credit: window.credit });
    const write = async () => {
      for (const size of items) {
        reader.item(size, size);
        const room = window.sent(size);
        if (room) await room;
      }
      reader.end();
    };
    write();
    const got = [];
    for await (const size of reader.stream) got.push(size);
    expect(got).toEqual(items);
  });
  await fc.assert(property, { seed: SEED });
});

it("reading to the end gives way to an abort, and closes the stream", async () => {
  const stream = endless();
  const signal = AbortSignal.timeout(1);
  expect(await rejectionOf(readToEnd(stream, signal))).toBe(signal.reason);
  expect((await stream.next()).done).toBe(true);
  expect(abortListeners(signal)).toBe(0);
});
