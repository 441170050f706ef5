import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { BusError, createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { Cancellation } from "../../../src/core/internal.js";
import { pipeWithCredits } from "../../../src/transports/shared/flow-control.js";
import { PendingCall } from "../../../src/transports/shared/pending-call.js";
import { receiveToEnd } from "../../../src/transports/shared/receive.js";
import { createProducer, readerLeft } from "../../../src/transports/shared/stream-writer.js";
import { WINDOW_BYTES, WINDOW_ITEMS } from "../../../src/wire/frames-flow.js";
import { abortListeners, drain, never, rejectionOf, SEED, throwing, tick } from "../../support.js";

const name = "a.b";
const REFUSAL = { ok: false, error: { code: "HANDLER_FAILED", message: "failed" } };

function produce(stream, cancellation = new Cancellation()) {
  const refuse = vi.fn(() => REFUSAL);
  const sink = { item: vi.fn(), end: vi.fn() };
  const producer = createProducer(refuse, { name, stream, cancellation });
  return {
    refuse,
    sink,
    cancellation,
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
    const cancellation = new Cancellation();
    const seen = [];
    const iterator = { next: never, return: () => never(seen.push(cancellation.aborted)) };
    const { pipe, stop, sink } = produce({ [Symbol.asyncIterator]: () => iterator }, cancellation);
    pipe();
    stop();
    expect(seen).toEqual([true]);
    expect(cancellation.signal.reason.code).toBe("ABORTED");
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

  it("aborts the call and closes a stream that throws, and reports that once", async () => {
    const error = new Error("Disk full");
    const iterator = { next: () => Promise.reject(error), return: vi.fn() };
    const web = new ReadableStream({ pull: (controller) => controller.error(error) });
    for (const stream of [{ [Symbol.asyncIterator]: () => iterator }, web]) {
      const { pipe, sink, refuse, cancellation } = produce(stream);
      pipe();
      await vi.waitUntil(() => sink.end.mock.calls.length);
      await tick();
      expect(cancellation.signal.reason).toBe(error);
      expect(sink.end.mock.calls).toEqual([[REFUSAL]]);
      expect(refuse.mock.calls).toEqual([[error, name]]);
    }
    expect(iterator.return).toHaveBeenCalledOnce();
  });

  it("keeps the error of a Node stream that fails before it is piped", async () => {
    const stream = createReadStream(new URL("missing", import.meta.url));
    const { pipe, sink, refuse } = produce(stream);
    await new Promise((resolve) => stream.on("close", resolve));
    pipe();
    await vi.waitUntil(() => sink.end.mock.calls.length);
    expect(refuse.mock.calls).toEqual([[expect.objectContaining({ code: "ENOENT" }), name]]);
  });

  it("survives a Node stream that fails after it was stopped", async () => {
    const stream = createReadStream(new URL("missing", import.meta.url));
    const { stop, cancellation } = produce(stream);
    stop();
    await new Promise((resolve) => stream.on("close", resolve));
    expect(cancellation.aborted).toBe(true);
  });

  it("leaves the signal alone when the stream ends by itself", async () => {
    const { pipe, sink, cancellation } = produce(Readable.from([1, 2]));
    pipe();
    await vi.waitUntil(() => sink.end.mock.calls.length);
    expect(sink.item.mock.calls).toEqual([[1], [2]]);
    expect(cancellation.aborted).toBe(false);
  });
});

describe("a reader", () => {
  const ANSWERED = true;
  const read = (signal) => {
    const release = vi.fn();
    const resolve = vi.fn();
    const call = new PendingCall({ name, signal, resolve }, { release, credit() {} });
    call.openStream();
    return {
      release,
      stream: resolve.mock.calls[0][0].value,
      item: (value) => call.item(value, 1),
      end: (error) => call.reply({ ok: !error, error }),
    };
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
    expect(release.mock.calls).toEqual([[ANSWERED]]);
  });

  it("cancels when its signal aborts", async () => {
    const controller = new AbortController();
    const { stream, release } = read(controller.signal);
    controller.abort("enough");
    expect(await rejectionOf(stream.next())).toBe("enough");
    expect(release.mock.calls).toEqual([[!ANSWERED]]);
  });

  it("can be ended while it waits", async () => {
    const { stream, release } = read();
    const waiting = stream.next();
    await stream.return();
    expect((await waiting).done).toBe(true);
    expect(release.mock.calls).toEqual([[!ANSWERED]]);
  });
});

it("with items of any sizes, credits neither stall a stream nor overfill its reader", async () => {
  const sizes = fc.array(fc.oneof(fc.nat(10), fc.nat(20_000), fc.nat(2 * WINDOW_BYTES)), {
    maxLength: 3 * WINDOW_ITEMS,
    size: "max",
  });
  const property = fc.asyncProperty(sizes, fc.nat(2), async (all, smallest) => {
    const items = all.map((size) => [size % 10, size % 20_000, size][smallest]);
    const stream = await new Promise((resolve) => {
      const call = new PendingCall(
        { name, resolve: ({ value }) => resolve(value) },
        { release() {}, credit: (total) => onCredit(total) },
      );
      const producer = createProducer(vi.fn(), { name, stream: Readable.from(items) });
      const item = (size) => {
        call.item(size, size);
        return size;
      };
      const onCredit = pipeWithCredits(producer, { item, end: (reply) => call.reply(reply) });
      call.openStream();
    });
    expect(await drain(stream)).toEqual({ items });
  });
  await fc.assert(property, { seed: SEED });
});

describe("a stream that is read to its end", () => {
  function receive(handler) {
    const bus = createBus({ handlers: { a: { b: handler } } });
    const gateway = createGateway(bus, { expose: { [name]: unchecked }, onError() {} });
    const cancellation = new Cancellation();
    return { cancellation, reply: receiveToEnd(gateway, { name, payload() {}, cancellation }) };
  }

  it("stops at an abort, and is closed", async () => {
    const stream = endless();
    const { cancellation, reply } = receive(() => stream);
    setTimeout(() => cancellation.abort(readerLeft(name)));
    expect((await reply).error.code).toBe("ABORTED");
    expect((await stream.next()).done).toBe(true);
  });

  it("aborts its call and is closed if it throws", async () => {
    const iterator = { next: throwing(new Error("Disk full")), return: vi.fn() };
    const { cancellation, reply } = receive(() => ({ [Symbol.asyncIterator]: () => iterator }));
    expect((await reply).error.code).toBe("HANDLER_FAILED");
    expect(cancellation.aborted).toBe(true);
    expect(iterator.return).toHaveBeenCalledOnce();
  });

  it("aborts nothing if it ends by itself", async () => {
    const stream = Readable.from([1, 2]);
    const { cancellation, reply } = receive(() => stream);
    expect((await reply).ok).toBe(true);
    expect([stream.readableEnded, cancellation.aborted]).toEqual([true, false]);
  });
});
