import { once } from "node:events";
import { Readable } from "node:stream";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { createBus } from "busmap";
import { logger, policy, retry, timeout, trace } from "busmap/middleware";
import { bulkhead, timeout as deadline, TimeoutStrategy, wrap } from "cockatiel";
import { afterEach, describe, expect, it, vi } from "vitest";
import { onDetached } from "../../src/support/detached.js";
import { abortListeners, deferred, rejectionOf } from "../support.js";

async function* letters() {
  yield* "ab";
}

const STREAMS = {
  "a generator": letters,
  "a Node Readable": () => Readable.from(letters()),
  "a web stream": () => ReadableStream.from(letters()),
  "an iterable whose iterator has only next": () => ({
    [Symbol.asyncIterator]() {
      const inner = letters();
      return { next: () => inner.next() };
    },
  }),
};

function busWith(handler, ...middleware) {
  const bus = createBus();
  const signals = [];
  for (const each of middleware) bus.use(each);
  bus.handle("a.b", (_, call) => {
    signals.push(call.signal);
    return handler();
  });
  return { bus, signals };
}

async function read(stream) {
  let text = "";
  for await (const letter of stream) text += letter;
  return text;
}

afterEach(() => vi.useRealTimers());

describe.each([
  ["timeout", () => [timeout(1000)]],
  ["policy", () => [policy(wrap(bulkhead(1), deadline(1000, TimeoutStrategy.Aggressive)))]],
  [
    "several at once",
    () => [timeout(2000), retry(), policy(deadline(1000, TimeoutStrategy.Cooperative))],
  ],
])("under %s", (_, middleware) => {
  it("a stream outlives the limit, and the caller's abort still reaches it", async () => {
    vi.useFakeTimers();
    const controller = new AbortController();
    const { bus, signals } = busWith(letters, ...middleware());
    await (await bus.send("a.b", 0, controller)).next();
    await vi.advanceTimersByTimeAsync(5000);
    expect(signals[0].aborted).toBe(false);
    controller.abort("stop");
    expect(signals[0].reason).toBe("stop");
  });

  it.each(Object.entries(STREAMS))(
    "%s keeps its identity, and leaves no listener",
    async (_, create) => {
      const { signal } = new AbortController();
      const [whole, left] = [create(), create()];
      const { bus } = busWith(
        vi.fn().mockReturnValueOnce(whole).mockReturnValue(left),
        ...middleware(),
      );
      expect(await bus.send("a.b", 0, { signal })).toBe(whole);
      expect(await read(whole)).toBe("ab");
      for await (const _ of await bus.send("a.b", 0, { signal })) break;
      await vi.waitFor(() => expect(abortListeners(signal)).toBe(0));
    },
  );

  it("a stream that arrives too late is closed, and a watcher hears of the chain", async () => {
    vi.useFakeTimers();
    const { signal } = new AbortController();
    const running = new Set();
    onDetached(signal, (inner) => running.add(inner.then(() => "ended")));
    const opening = deferred();
    const outcome = busWith(() => opening.promise, ...middleware()).bus.trySend("a.b", 0, {
      signal,
    });
    await vi.runAllTimersAsync();
    expect((await outcome).error.code).toBe("TIMEOUT");
    const all = Promise.all(running);
    expect(await Promise.race([all, vi.runAllTimersAsync().then(() => "running")])).toBe("running");
    const late = Readable.from(letters());
    opening.resolve(late);
    await all;
    expect(late.destroyed).toBe(true);
  });

  it("a stream that fails leaves no listener", async () => {
    const { signal } = new AbortController();
    const { bus } = busWith(
      async function* () {
        yield Promise.reject("broken");
      },
      ...middleware(),
    );
    expect(await rejectionOf(read(await bus.send("a.b", 0, { signal })))).toBe("broken");
    expect(abortListeners(signal)).toBe(0);
  });
});

it("a Readable that is piped leaves no listener", async () => {
  const { signal } = new AbortController();
  const stream = await busWith(STREAMS["a Node Readable"], timeout(1000)).bus.send("a.b", 0, {
    signal,
  });
  await once(stream.resume(), "close");
  expect(abortListeners(signal)).toBe(0);
});

it("streams that are dropped unread share one listener, until they are collected", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const { signal } = new AbortController();
  const { bus } = busWith(letters, timeout(1000));
  await Promise.all(Array.from({ length: 50 }, () => bus.send("a.b", 0, { signal }))).then(() =>
    expect(abortListeners(signal)).toBe(1),
  );
  await vi.waitFor(() => {
    collect();
    expect(abortListeners(signal)).toBe(0);
  }, 20_000);
});

it("retry, logger and trace see the opening, and not a later failure", async () => {
  const sink = { info: vi.fn(), error: vi.fn() };
  const span = { setAttribute() {}, end: vi.fn() };
  const open = vi.fn(async function* () {
    yield Promise.reject("later");
  });
  open.mockRejectedValueOnce("opening");
  const tracer = { startActiveSpan: (_, run) => run(span) };
  const stream = await busWith(open, trace(tracer), logger(sink), retry({ delay: 0 })).bus.send(
    "a.b",
  );
  expect([span.end, sink.info].map(({ mock }) => mock.calls.length)).toEqual([1, 1]);
  expect(await rejectionOf(read(stream))).toBe("later");
  expect(open).toHaveBeenCalledTimes(2);
  expect(sink.error).not.toHaveBeenCalled();
});
