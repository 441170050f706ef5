// Every way for a stream to go unread, crossed with every kind of stream and every middleware.
// An unhandled rejection or an unheard `error` event fails the whole run.
import { PassThrough } from "node:stream";
import { createBus, iterate } from "busmap";
import { checkResults, defineContract, streamOf } from "busmap/contract";
import { deferEvents, logger, policy, retry, timeout, trace, validate } from "busmap/middleware";
import * as cockatiel from "cockatiel";
import { expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { deferred, drain, throwing } from "../support.js";
import { eventually } from "./call-sites.js";

const BROKEN = new Error("The source broke");

function subscription(options) {
  const bus = createBus();
  let isOpen = true;
  function on(...given) {
    const off = bus.on(...given);
    return () => {
      isOpen = false;
      off();
    };
  }
  const push = (item) => bus.emit("e.item", item);
  const stream = iterate({ on }, "e.item", { limit: 1, ...options });
  return { stream, push, fail: () => [1, 2, 3].forEach(push), isOpen: () => isOpen };
}

/** Only the generator heeds its signal. It holds a subscription even before it starts. */
const KINDS = {
  generator(signal) {
    const source = subscription({ signal });
    async function* items() {
      for await (const item of source.stream) yield item === BROKEN ? Promise.reject(item) : item;
    }
    return { ...source, stream: items(), fail: () => source.push(BROKEN) };
  },
  node() {
    // Like a file that turns out to be missing, it emits an error as it closes.
    const stream = new PassThrough({ objectMode: true, destroy: (_, done) => done(BROKEN) });
    const fail = () => stream.destroy(BROKEN);
    return { stream, push: (item) => stream.write(item), fail, isOpen: () => !stream.closed };
  },
  web() {
    let controller;
    let isOpen = true;
    const close = () => {
      isOpen = false;
    };
    const start = (given) => {
      controller = given;
    };
    const stream = new ReadableStream({ start, cancel: close });
    const fail = () => close(controller.error(BROKEN));
    return { stream, push: (item) => controller.enqueue(item), fail, isOpen: () => isOpen };
  },
  iterate: () => subscription(),
};

const sink = { info() {}, error() {} };
const span = { setAttribute() {}, setStatus() {}, recordException() {}, end() {} };
const tracer = { startActiveSpan: (_, run) => run(span) };

const MIDDLEWARE = {
  none: () => undefined,
  timeout: () => timeout(60_000),
  policy: () => policy(cockatiel.timeout(60_000, cockatiel.TimeoutStrategy.Aggressive)),
  retry: () => retry({ attempts: 2, delay: 0 }),
  deferEvents: () => deferEvents(),
  validate: () => validate({ payload: z.any() }),
  checkResults: (name) => checkResults(defineContract({ [name]: { result: streamOf(z.any()) } })),
  logger: () => logger(sink),
  "logger with streams": () => logger(sink, { streams: true }),
  trace: () => trace(tracer),
  "trace with streams": () => trace(tracer, { streams: true }),
};

const CASES = Object.keys(KINDS).flatMap((kind) =>
  Object.keys(MIDDLEWARE).map((middleware) => ({
    kind,
    middleware,
    name: `test.${kind}-under-${middleware.replaceAll(" ", "-")}`,
  })),
);

const failAfterNext = (_, next) => next().then(throwing(new Error("The commit failed")));

export function testCleanup(connect) {
  /** Serves one command for each case. A handler returns its stream once `ready` has resolved. */
  async function serve({ outer, inner, ready, ...options } = {}) {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const sources = [];
    const handlers = CASES.map(({ kind, name }) => [
      name.replace("test.", ""),
      async (_, { signal }) => {
        const source = { ...KINDS[kind](signal), name, signal };
        sources.push(source);
        await ready;
        return source.stream;
      },
    ]);
    const link = await connect(Object.fromEntries(handlers), options);
    for (const { middleware, name } of CASES)
      for (const each of [outer, MIDDLEWARE[middleware](name), inner])
        if (each) link.bus.use(name, each);
    const caller = new AbortController();
    const outcomes = Promise.all(CASES.map(({ name }) => link.client.trySend(name, 0, caller)));
    const names = (test) => sources.filter(test).map(({ name }) => name);
    async function expectAllClosed() {
      await eventually(() =>
        expect(names(({ isOpen, signal }) => isOpen() || !signal.aborted)).toEqual([]),
      );
      expect(new Set(names(() => true)).size).toBe(CASES.length);
    }
    return { ...link, caller, sources, outcomes, expectAllClosed };
  }

  it.each([
    ["the server has no room for it", { server: { maxStreams: 0 } }, "UNAVAILABLE"],
    ["outer middleware fails", { outer: failAfterNext }, "HANDLER_FAILED"],
    ["inner middleware fails", { inner: failAfterNext }, "HANDLER_FAILED"],
  ])("closes a stream when %s", async (_, options, code) => {
    const { outcomes, expectAllClosed } = await serve(options);
    expect((await outcomes).map(({ error }) => error.code)).toEqual(CASES.map(() => code));
    await expectAllClosed();
  });

  it("closes a stream that opens after its caller has gone", async () => {
    const ready = deferred();
    const { caller, sources, expectAllClosed } = await serve({ ready: ready.promise });
    await eventually(() => expect(sources).toHaveLength(CASES.length));
    caller.abort();
    await eventually(() => expect(sources.filter(({ signal }) => !signal.aborted)).toEqual([]));
    ready.resolve();
    await expectAllClosed();
  });

  const eachSource = (act) => (link) => link.sources.forEach(act);

  it.each([
    [
      "its reader leaves",
      ({ streams }) => Promise.all(streams.map((each) => each.return())),
      false,
    ],
    ["its reader aborts", ({ caller }) => caller.abort(), true],
    ["the link is cut", ({ cut }) => cut(), true],
    ["the server closes", ({ close }) => close(), true],
    ["it fails", eachSource(({ fail }) => fail()), true],
    ["an item cannot be sent", eachSource(({ push }) => push({ format() {} })), true],
  ])("closes an open stream when %s", async (_, end, throws) => {
    const link = await serve();
    const streams = (await link.outcomes).map(({ value }) => value);
    for (const { push } of link.sources) push("first");
    for (const stream of streams) expect((await stream.next()).value).toBe("first");
    const rest = Promise.all(streams.map(drain));
    await end({ ...link, streams });
    expect((await rest).map((read) => "error" in read)).toEqual(CASES.map(() => throws));
    await link.expectAllClosed();
  });
}
