import { once } from "node:events";
import { Readable } from "node:stream";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { logger, policy, retry, timeout, trace } from "busmap/middleware";
import { bulkhead, timeout as deadline, TimeoutStrategy, wrap } from "cockatiel";
import { afterEach, describe, expect, it, vi } from "vitest";
import { CancellableOptions, Cancellation } from "../../src/core/internal.js";
import { abortListeners, deferred, drain, rejectionOf } from "../support.js";

async function* letters() {
  yield* "ab";
}

class Cursor {
  #letters = letters();
  [Symbol.asyncIterator]() {
    return this.#letters;
  }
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

  it.each(["a generator", "a Node Readable", "an iterable whose iterator has only next"])(
    "%s leaves no listener, and aborts its signal only if it is left",
    async (kind) => {
      const { signal } = new AbortController();
      const { bus, signals } = busWith(STREAMS[kind], ...middleware());
      expect(await read(await bus.send("a.b", 0, { signal }))).toBe("ab");
      for await (const _ of await bus.send("a.b", 0, { signal })) break;
      await vi.waitFor(() => expect(abortListeners(signal)).toBe(0));
      expect(signals.map(({ aborted }) => aborted)).toEqual([false, true]);
    },
  );

  it.each([
    ["a Node Readable", STREAMS["a Node Readable"]],
    ["a web stream", STREAMS["a web stream"]],
    ["an instance of a class", () => new Cursor()],
    ["a generator with a member", () => Object.assign(letters(), { total: 2 })],
  ])("%s keeps its identity, and hears the caller's abort", async (_, create) => {
    const caller = new AbortController();
    const stream = create();
    const { bus, signals } = busWith(() => stream, ...middleware());
    expect(await bus.send("a.b", 0, caller)).toBe(stream);
    caller.abort("stop");
    expect(signals[0].reason).toBe("stop");
  });

  it.each(Object.entries(STREAMS))("%s is not changed", async (_, create) => {
    const stream = create();
    const methods = () => [stream.next, stream.return, stream[Symbol.asyncIterator]];
    const before = methods();
    await read(
      await busWith(() => stream, ...middleware()).bus.send("a.b", 0, new AbortController()),
    );
    expect(methods()).toEqual(before);
  });

  it("two calls that return one iterable each keep their own signal", async () => {
    const shared = Object.freeze({ [Symbol.asyncIterator]: letters });
    const { bus, signals } = busWith(() => shared, ...middleware());
    const callers = [new AbortController(), new AbortController()];
    const first = await bus.send("a.b", 0, callers[0]);
    await bus.send("a.b", 0, callers[1]);
    for await (const _ of first) break;
    expect(signals[1].aborted).toBe(false);
    callers[1].abort("stop");
    expect(signals[1].reason).toBe("stop");
  });

  it("a generator still takes values, errors and a result from its reader", async () => {
    async function* echo() {
      try {
        yield yield "first";
      } catch (error) {
        yield `caught ${error}`;
      }
    }
    const stream = await busWith(echo, ...middleware()).bus.send("a.b");
    const reads = [
      await stream.next(),
      await stream.next(1),
      await stream.throw(2),
      await stream.return(3),
    ];
    expect(reads.map(({ value }) => value)).toEqual(["first", 1, "caught 2", 3]);
  });

  it("a stream that arrives too late is closed once for each attempt, and a server hears of the handler", async () => {
    vi.useFakeTimers();
    const opening = deferred();
    const { bus, signals } = busWith(() => opening.promise, ...middleware());
    const cancellation = new Cancellation();
    const gateway = createGateway(bus, { expose: { "a.b": unchecked } });
    const reply = gateway.dispatch({ name: "a.b" }, new CancellableOptions({}, cancellation));
    await vi.runAllTimersAsync();
    expect((await reply).error.code).toBe("TIMEOUT");
    const { abandoned } = cancellation;
    expect(await Promise.race([abandoned, vi.runAllTimersAsync().then(() => "running")])).toBe(
      "running",
    );
    const iterator = { next: vi.fn(), return: vi.fn() };
    opening.resolve({ [Symbol.asyncIterator]: () => iterator });
    await abandoned;
    await vi.runAllTimersAsync();
    expect(iterator.return).toHaveBeenCalledTimes(signals.length);
  });

  it("a stream that fails leaves no listener, and aborts its signal", async () => {
    const { signal } = new AbortController();
    const { bus, signals } = busWith(
      async function* () {
        yield Promise.reject("broken");
      },
      ...middleware(),
    );
    expect(await rejectionOf(read(await bus.send("a.b", 0, { signal })))).toBe("broken");
    expect([abortListeners(signal), signals[0].aborted]).toEqual([0, true]);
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

describe("with streams: true", () => {
  const sources = {
    "a generator": (items) => items(),
    "a Node Readable": (items) => Readable.from(items(), { highWaterMark: 1 }),
    "a web stream": (items) => ReadableStream.from(items()),
  };

  /** Gives the stream, and what the log and the span say once they have ended. */
  async function observe(create, options) {
    const [record, span] = [deferred(), deferred()];
    const attributes = {};
    const tracer = {
      startActiveSpan: (_, run) =>
        run({
          setAttribute: (key, value) => Object.assign(attributes, { [key]: value }),
          setStatus() {},
          recordException() {},
          end: () => span.resolve(),
        }),
    };
    const sink = { info: vi.fn(record.resolve), error: vi.fn(record.resolve) };
    const { bus } = busWith(
      create,
      trace(tracer, { streams: true }),
      logger(sink, { streams: true }),
    );
    const result = await bus.send("a.b", 0, options);
    const ended = async () => {
      const [{ outcome, items }] = await Promise.all([record.promise, span.promise]);
      expect([attributes["error.type"] ?? "ok", attributes["busmap.items"]]).toEqual([
        outcome,
        items,
      ]);
      expect(sink.info.mock.calls.length + sink.error.mock.calls.length).toBe(1);
      return [outcome, items];
    };
    return { result, sink, ended };
  }

  describe.each(Object.entries(sources))("%s", (_, from) => {
    it("is recorded when it ends, with its items", async () => {
      const { result, sink, ended } = await observe(() => from(letters));
      expect(sink.info).not.toHaveBeenCalled();
      expect(await read(result)).toBe("ab");
      expect(await ended()).toEqual(["ok", 2]);
    });

    it("that fails is recorded as a failure", async () => {
      const [error, firstRead] = [new Error("broken"), deferred()];
      async function* failing() {
        yield "a";
        await firstRead.promise;
        throw error;
      }
      const { result, sink, ended } = await observe(() => from(failing));
      const iterator = result[Symbol.asyncIterator]();
      firstRead.resolve(await iterator.next());
      expect((await drain(iterator)).error).toBe(error);
      expect(await ended()).toEqual(["HANDLER_FAILED", 1]);
      expect(sink.error.mock.calls[0][0].err).toBe(error);
    });

    it("that is left early is ABORTED", async () => {
      const { result, ended } = await observe(() => from(letters));
      for await (const _ of result) break;
      expect(await ended()).toEqual(["ABORTED", 1]);
    });

    it("whose caller aborts, and reads no more, is ABORTED", async () => {
      const caller = new AbortController();
      const { ended } = await observe(() => from(letters), caller);
      caller.abort();
      expect(await ended()).toEqual(["ABORTED", 0]);
    });
  });

  it("a piped Node stream and a web stream's own reader are counted too", async () => {
    const node = await observe(STREAMS["a Node Readable"]);
    node.result.resume();
    const web = await observe(STREAMS["a web stream"]);
    await web.result.pipeTo(new WritableStream());
    expect([await node.ended(), await web.ended()]).toEqual(Array(2).fill(["ok", 2]));
  });

  it("any other result is recorded at once, with no items", async () => {
    expect(await (await observe(() => 1)).ended()).toEqual(["ok", undefined]);
  });
});
