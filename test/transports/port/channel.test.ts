import { getEventListeners, once } from "node:events";
import { Readable } from "node:stream";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { portTransport, servePort } from "busmap/port";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { abortListeners, rejectionOf, thrownBy, tick } from "../../support.js";
import { createService } from "./service.mjs";
import { channel, clientOn, socketPair, until } from "./support.js";

const listenersOn = (port) =>
  ["message", "open", "error", "exit", "close"].map((type) => getEventListeners(port, type).length);

describe.each([
  ["a MessageChannel", channel],
  ["a WebSocket", socketPair],
])("on %s", (_, connect) => {
  it("a call waits for the other end to serve, though its greeting was lost", async () => {
    const [near, far] = await connect();
    const greeted = once(far, "message");
    const payload = { list: [1] };
    const result = clientOn(near).send("t.echo", payload);
    payload.list.push(2);
    await greeted;
    servePort(createService().gateway, far);
    expect(await result).toEqual({ list: [1] });
  });

  it("a caller finds a server whose announcement was lost", async () => {
    const [near, far] = await connect();
    const announced = once(near, "message");
    servePort(createService().gateway, far);
    await announced;
    expect(await clientOn(near).send("t.echo", 1)).toBe(1);
  });

  it("a call that gave up waiting never runs", async () => {
    const [near, far] = await connect();
    const { gateway, state } = createService();
    const controller = new AbortController();
    const { signal } = controller;
    const aborted = rejectionOf(clientOn(near).send("t.echo", 1, { signal }));
    expect(await rejectionOf(clientOn(near, { timeout: 20 }).send("t.echo", 2))).toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining("was not sent: nothing served the other end"),
    });
    controller.abort("enough");
    expect(await aborted).toBe("enough");
    expect(abortListeners(signal)).toBe(0);

    servePort(gateway, far);
    await clientOn(near).send("t.echo", 3);
    expect(state.runs).toBe(1);
  });

  it("the timeout does not limit a call that has been sent", async () => {
    const [near, far] = await connect();
    const context = () => new Promise((resolve) => setTimeout(resolve, 30));
    servePort(createService().gateway, far, { context });
    await clientOn(near).send("t.echo");
    expect(await clientOn(near, { timeout: 1 }).send("t.echo", 1)).toBe(1);
  });

  it("both ends serve and call, through several transports", async () => {
    const [near, far] = await connect();
    servePort(createService().gateway, near, { context: () => ({ end: "near" }) });
    servePort(createService().gateway, far, { context: (...given) => ({ end: "far", given }) });
    const calls = [near, far, near].map((port) => clientOn(port).send("t.context"));
    const atFar = { end: "far", given: [] };
    expect(await Promise.all(calls)).toEqual([atFar, { end: "near" }, atFar]);
  });

  it("two copies of the package call over one port", async () => {
    const [near, far] = await connect();
    servePort(createService().gateway, far);
    vi.resetModules();
    const copy = await import("busmap/port");
    expect(copy.portTransport).not.toBe(portTransport);
    const transports = [portTransport(near), copy.portTransport(near)];
    const calls = [0, 1, 2, 3].map((n) => transports[n % 2]({ name: "t.echo", payload: n }));
    expect((await Promise.all(calls)).map(({ value }) => value)).toEqual([0, 1, 2, 3]);
  });

  it.each([
    ["a handler", (stream) => stream],
    ["an async handler", async (stream) => stream],
  ])("a Node stream that has failed before %s returns it ends only its call", async (_, wrap) => {
    const [near, far] = await connect();
    const error = new Error("Disk full");
    const onError = vi.fn();
    const bus = createBus({ handlers: { t: { read: () => wrap(new Readable().destroy(error)) } } });
    servePort(createGateway(bus, { expose: { "t.read": unchecked }, onError }), far);
    const stream = await clientOn(near).send("t.read");
    expect((await rejectionOf(stream.next())).code).toBe("HANDLER_FAILED");
    expect(onError.mock.calls).toEqual([[error, { name: "t.read" }]]);
  });

  it("other messages are left alone", async () => {
    const [near, far] = await connect();
    const { gateway, state } = createService();
    servePort(gateway, far);
    const client = clientOn(near);
    const others = [null, 7, "call", { id: 1 }, ["busmap/2", "call", 1, "t.echo"], ["busmap/1"]];
    for (const port of [near, far]) {
      for (const other of others)
        port.postMessage ? port.postMessage(other) : port.send(JSON.stringify(other));
    }
    expect(await client.send("t.echo", 1)).toBe(1);
    expect(state).toMatchObject({ runs: 1, errors: [] });
  });

  it("closing the port ends calls and streams at both ends, and leaves no listener", async () => {
    const [near, far] = await connect();
    const { gateway, state } = createService();
    const before = [listenersOn(near), listenersOn(far)];
    servePort(gateway, far, { concurrency: 1 });
    const client = clientOn(near);
    const stream = await client.send("t.items", { count: 0, idle: true });
    const pending = [client.send("t.hang"), client.send("t.hang"), stream.next()].map(rejectionOf);
    await until(() => expect(state).toMatchObject({ running: 1, producers: 1 }));

    far.close();
    const errors = [...(await Promise.all(pending)), await rejectionOf(client.send("t.echo"))];
    expect(errors.map(({ code }) => code)).toEqual(Array(4).fill("UNAVAILABLE"));
    expect(errors[0].message).toContain("may have run");
    expect(errors[3].message).toContain("was not sent");
    await until(() => expect(state).toMatchObject({ runs: 1, running: 0, producers: 0 }));
    expect([listenersOn(near), listenersOn(far)]).toEqual(before);
  });

  it("a closed server stops listening, and another can take its place", async () => {
    const [near, far] = await connect();
    const { gateway } = createService();
    const before = listenersOn(far);
    const server = servePort(gateway, far);
    const client = clientOn(near);
    await client.send("t.echo");
    expect(thrownBy(() => servePort(gateway, far)).message).toContain("already serves this port");

    await server.close();
    expect(listenersOn(far)).toEqual(before);
    const next = client.send("t.echo", 2);
    servePort(gateway, far);
    expect(await next).toBe(2);
  });

  it("with no successor, a call soon fails", async () => {
    const [near, far] = await connect();
    const server = servePort(createService().gateway, far);
    const client = clientOn(near, { timeout: 600_000 });
    await client.send("t.echo");
    await server.close();
    expect((await rejectionOf(client.send("t.echo"))).code).toBe("UNAVAILABLE");
  });
});

describe("between threads", () => {
  it("bytes cross as bytes, with no size limit", async () => {
    const [near, far] = channel();
    const seen = [];
    far.on("message", (message) => seen.push(message));
    servePort(createService().gateway, far, { maxMessageBytes: 100 });
    const bytes = new Uint8Array(3_000_000).fill(7);
    const echoed = await clientOn(near, { maxReplyBytes: 100, maxMessageBytes: 100 }).send(
      "t.echo",
      bytes,
    );
    expect(Buffer.compare(echoed, bytes)).toBe(0);
    expect(seen.at(-1)[4]).toBeInstanceOf(Uint8Array);
  });

  it("large items fill the window by their size", async () => {
    const [near, far] = channel();
    const { gateway, state } = createService();
    servePort(gateway, far);
    const client = clientOn(near);
    const stream = await client.send("t.items", { count: 10, size: 300_000 });
    await until(() => expect(state.produced).toBe(2));
    await client.send("t.echo");
    expect(state.produced).toBe(2);
    for await (const item of stream) expect(item).toHaveLength(300_000);
    expect(state.produced).toBe(10);
  });

  it("a long silence is not taken for death", async () => {
    const [near, far] = channel();
    const { gateway, state } = createService();
    servePort(gateway, far);
    vi.useFakeTimers({ toFake: ["setInterval", "setTimeout", "clearTimeout"] });
    onTestFinished(() => vi.useRealTimers());
    clientOn(near).trySend("t.hang");
    while (!state.running) await tick();
    expect(vi.getTimerCount()).toBe(0);
  });
});

it.each([
  ["port", () => portTransport(null), "needs a MessagePort"],
  ["port", () => servePort(createService().gateway, { send() {} }), "needs a MessagePort"],
  ["gateway", (port) => servePort(port, port), "needs a gateway"],
  ["timeout", (port) => portTransport(port, { timeout: 0 }), "timeout"],
  ["maxReplyBytes", (port) => portTransport(port, { maxReplyBytes: 0.5 }), "maxReplyBytes"],
  ["call size", (port) => portTransport(port, { maxMessageBytes: 0 }), "maxMessageBytes"],
  ...["context", "concurrency", "backlog", "maxStreams", "maxMessageBytes", "types"].map((key) => [
    key,
    (port) => servePort(createService().gateway, port, { [key]: -1 }),
    key,
  ]),
])("a bad %s is refused before anything listens", (_, action, says) => {
  const [port] = channel();
  expect(thrownBy(() => action(port))).toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(says),
  });
  expect(getEventListeners(port, "message")).toEqual([]);
});
