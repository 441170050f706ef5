import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { BusError, iterate } from "busmap";
import { retry, timeout } from "busmap/middleware";
import { describe, expect, it, vi } from "vitest";
import { abortListeners, deferred, drain, throwing } from "../support.js";
import { eventually, RICH_VALUE } from "./call-sites.js";
import { busOver, echo, MAX_BYTES, untilAbort } from "./conformance-setup.js";
import { VALUES } from "./conformance-values.js";
import { INVOICE, isInvoice, types } from "./custom-types.js";

async function* each(items) {
  for (const item of items) yield item;
}

/** A handler that yields once, and then only waits for its signal. */
function idleProducer() {
  const closed = vi.fn();
  async function* idle(_, { signal }) {
    try {
      yield "first";
      await untilAbort(signal);
    } finally {
      closed();
    }
  }
  return { idle, isClosed: () => eventually(() => expect(closed).toHaveBeenCalledOnce()) };
}

function testItems(connect) {
  it("carries any values in order, or none, and leaves no listener", async () => {
    const { client, signals } = await connect({ each });
    const { signal } = new AbortController();
    for (const items of [VALUES, [], Array.from({ length: 1000 }, (_, index) => index)])
      expect(await drain(await client.send("test.each", items, { signal }))).toStrictEqual({
        items,
      });
    expect(abortListeners(signal)).toBe(0);
    expect(signals.some(({ aborted }) => aborted)).toBe(false);
  });

  it("takes a Node Readable and a web stream", async () => {
    const { client } = await connect({
      node: (items) => Readable.from(items),
      web: (items) => ReadableStream.from(items),
    });
    const items = [Buffer.from("a"), Buffer.from("b")];
    for (const name of ["test.node", "test.web"])
      expect(await drain(await client.send(name, items))).toStrictEqual({ items });
  });

  it("opens before the first item, and gives each as it comes", async () => {
    const handlers = { watch: (_, { signal }) => iterate(bus, "order.*", { signal }) };
    const { client, bus } = await connect(handlers);
    const events = (await client.send("test.watch"))[Symbol.asyncIterator]();
    for (const id of [1, 2]) {
      bus.emit("order.placed", id);
      expect((await events.next()).value).toBe(id);
    }
    await events.return();
  });

  it("carries custom types, and names one that the reader lacks", async () => {
    const handlers = { invoices: () => each([1, INVOICE]) };
    const read = async (client) =>
      drain(
        await (await connect(handlers, { server: { types }, client })).client.send("test.invoices"),
      );
    expect((await read({ types })).items[1]).toSatisfy(isInvoice);
    expect(await read({})).toMatchObject({
      items: [1],
      error: { code: "BAD_REQUEST", message: expect.stringContaining('"Decimal"') },
    });
  });

  it("applies the size limit to each item", async () => {
    const text = (length) => "x".repeat(length);
    const { client, hasNoSizeLimit } = await connect({
      sized: (lengths) => each(lengths.map(text)),
    });
    const { items, error } = await drain(
      await client.send("test.sized", [600_000, 600_000, MAX_BYTES + 1]),
    );
    expect([items.length, error?.code]).toEqual(hasNoSizeLimit ? [3, undefined] : [2, "TOO_LARGE"]);
  });

  it("slows the producer to the reader's pace", async () => {
    const item = "x".repeat(20_000);
    let produced = 0;
    async function* endless() {
      for (; ; produced++) yield item;
    }
    const { client } = await connect({ endless, echo });
    const stream = (await client.send("test.endless"))[Symbol.asyncIterator]();
    await stream.next();
    let before;
    do {
      before = produced;
      // An operating system's socket buffers hold some megabytes.
      expect(produced).toBeLessThan(2000);
      await Promise.all([client.send("test.echo"), sleep(50)]);
    } while (produced > before);
    for (let read = 0; read < before + 10; read++) expect((await stream.next()).done).toBe(false);
    await stream.return();
  });
}

function testFailures(connect) {
  it("rejects the send when the handler fails to open", async () => {
    const { errorOf } = await connect({ closed: (_, call) => Promise.reject(call.fail("CLOSED")) });
    expect((await errorOf("test.closed")).code).toBe("CLOSED");
  });

  it("throws a declared error after the items before it, under an alias too", async () => {
    async function* late(data, call) {
      yield* [1, 2];
      throw call.fail("TAKEN", data);
    }
    const { client, onError } = await connect({ late }, { aliases: { "old.name": "test.late" } });
    for (const command of ["test.late", "old.name"]) {
      const { items, error } = await drain(await client.send(command, RICH_VALUE));
      expect([items, error.code, error.command, error.data]).toStrictEqual([
        [1, 2],
        "TAKEN",
        command,
        RICH_VALUE,
      ]);
    }
    expect(onError).not.toHaveBeenCalled();
  });

  it("throws any other failure as a gateway reports it", async () => {
    const thrown = new Error("db-password");
    async function* broken() {
      yield 1;
      throw thrown;
    }
    const { client, onError } = await connect({ broken });
    expect(await drain(await client.send("test.broken"))).toMatchObject({
      items: [1],
      error: { code: "HANDLER_FAILED", message: expect.not.stringContaining("db-password") },
    });
    expect(onError.mock.calls).toEqual([[thrown, { name: "test.broken" }]]);
  });

  it("names the path of an item that cannot cross, and stops the producer", async () => {
    const { client, signals, onError } = await connect({
      rows: () => each([1, { format() {} }, 2]),
    });
    expect(await drain(await client.send("test.rows"))).toMatchObject({
      items: [1],
      error: { code: "INVALID_RESULT", message: expect.stringContaining("format") },
    });
    expect(signals[0].aborted).toBe(true);
    expect(onError).toHaveBeenCalledOnce();
  });
}

function testEndings(connect) {
  it.each([
    ["the loop is left", ({ stream }) => stream.return(), undefined],
    ["the caller aborts", ({ controller }) => controller.abort({ code: "mine" }), "mine"],
    ["the link is cut", ({ cut }) => cut(), "UNAVAILABLE"],
    ["the server closes", ({ close }) => close(), "UNAVAILABLE"],
  ])("closes an idle producer when %s", async (_, end, code) => {
    const { idle, isClosed } = idleProducer();
    const link = await connect({ idle });
    const controller = new AbortController();
    const stream = await link.client.send("test.idle", undefined, controller);
    expect((await stream.next()).value).toBe("first");
    const rest = drain(stream);
    await end({ ...link, stream, controller });
    expect((await rest).error?.code).toBe(code);
    await isClosed();
    expect(link.signals[0].aborted).toBe(true);
    expect(abortListeners(controller.signal)).toBe(0);
    expect(link.onError).not.toHaveBeenCalled();
  });

  it("closes a stream that heeds no signal, left unread or opened after its caller has gone", async () => {
    const [unread, late, opening] = [new PassThrough(), new PassThrough(), deferred()];
    const { client, signals } = await connect({
      unread: () => unread,
      late: () => opening.promise,
    });
    await (await client.send("test.unread")).return();
    const controller = new AbortController();
    const call = client.trySend("test.late", undefined, controller);
    await eventually(() => expect(signals).toHaveLength(2));
    controller.abort();
    await call;
    await eventually(() => expect(signals[1].aborted).toBe(true));
    opening.resolve(late);
    await eventually(() => expect([unread.destroyed, late.destroyed]).toEqual([true, true]));
  });

  it("refuses a stream past maxStreams, but no other call, until one ends", async () => {
    const sources = [];
    const open = () => sources[sources.push(new PassThrough()) - 1];
    const { client, errorOf } = await connect({ open, echo }, { server: { maxStreams: 1 } });
    const first = await client.send("test.open");
    expect((await errorOf("test.open")).code).toBe("UNAVAILABLE");
    expect(await client.send("test.echo", 1)).toBe(1);
    await eventually(() =>
      expect(sources.map(({ destroyed }) => destroyed)).toEqual([false, true]),
    );
    await first.return();
    await eventually(() => expect(sources[0].destroyed).toBe(true));
    await (await client.send("test.open")).return();
  });

  it("is opened under timeout and retry at both ends, and still hears an abort", async () => {
    const { idle, isClosed } = idleProducer();
    const flaky = vi
      .fn(idle)
      .mockImplementationOnce(throwing(new BusError("UNAVAILABLE", "test.flaky", "")));
    const { transport, bus } = await connect({ flaky });
    const client = busOver(transport);
    client.use(retry({ delay: 0 }));
    for (const end of [client, bus]) end.use(timeout(20_000));
    const controller = new AbortController();
    const stream = await client.send("test.flaky", undefined, controller);
    expect((await stream.next()).value).toBe("first");
    controller.abort("stop");
    expect((await drain(stream)).error).toBe("stop");
    await isClosed();
  });
}

export function testStreams(connect) {
  describe("items", () => testItems(connect));
  describe("failures", () => testFailures(connect));
  describe("endings", () => testEndings(connect));
}
