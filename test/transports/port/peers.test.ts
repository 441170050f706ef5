// Ports whose other end is not one fixed peer: it is one of several, it reloads, or it has gone.
import { EventEmitter } from "node:events";
import { portTransport, servePort } from "busmap/port";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { drain, rejectionOf, tick } from "../../support.js";
import { createService } from "./service.mjs";
import { channel, clientOn, servedToRawPeer, until, useFakeIntervals } from "./support.js";

const IDLE = { count: 0, idle: true };

/** A context function that holds each call until `release`. */
function createGate() {
  const held = [];
  return {
    context: () => new Promise((resolve) => held.push(resolve)),
    holds: (count) => until(() => expect(held).toHaveLength(count)),
    release: () => held.map((resolve) => resolve()),
  };
}

describe("on a BroadcastChannel", () => {
  function join() {
    const port = new BroadcastChannel(expect.getState().currentTestName);
    onTestFinished(() => port.close());
    return port;
  }

  it("each caller gets its own answers and its own stream", async () => {
    const { gateway, state } = createService();
    servePort(gateway, join());
    const clients = [clientOn(join()), clientOn(join())];
    for (let round = 0; round < 3; round++) {
      const calls = clients.map((client, index) => client.send("t.echo", "AB"[index]));
      expect(await Promise.all(calls)).toEqual(["A", "B"]);
    }
    const streams = clients.map(async (client, index) =>
      drain(await client.send("t.items", { count: 200 + index })),
    );
    expect((await Promise.all(streams)).map(({ items }) => items.length)).toEqual([200, 201]);
    expect(state.runs).toBe(6);
  });

  it("a caller that joins ends the streams of those that have left, and no others", async () => {
    useFakeIntervals();
    const { gateway, state } = createService();
    servePort(gateway, join());
    const leaving = join();
    const stayer = clientOn(join());
    await clientOn(leaving).send("t.items", IDLE);
    const kept = await stayer.send("t.items", { count: 1000 });
    leaving.close();

    await clientOn(join()).send("t.echo");
    await stayer.send("t.echo");
    vi.advanceTimersByTime(30_000);
    await until(() => expect(state.producers).toBe(1));
    expect((await drain(kept)).items).toHaveLength(1000);
  });
});

/** A line that stays open. Each `open(side)` is a new page there, in place of the last one. */
function createRelay(kind) {
  const pages = {};
  return (side) => {
    const page = new EventTarget();
    const send = (data) => {
      if (pages[side] !== page) return;
      const event = new MessageEvent("message", { data: structuredClone(data) });
      setImmediate(() => pages[side === "near" ? "far" : "near"]?.dispatchEvent(event));
    };
    pages[side] = page;
    return Object.assign(page, kind === "socket" ? { send, readyState: 1 } : { postMessage: send });
  };
}

describe.each(["thread", "socket"])("behind a %s port that stays open", (kind) => {
  it("a reloaded caller gets its own answer", async () => {
    const open = createRelay(kind);
    const gate = createGate();
    servePort(createService().gateway, open("far"), { context: gate.context });
    clientOn(open("near")).trySend("t.echo", "old");
    await gate.holds(1);
    const answer = clientOn(open("near")).send("t.echo", "new");
    await gate.holds(2);
    gate.release();
    expect(await answer).toBe("new");
  });

  it("a reloaded caller's old calls and streams are aborted, though it calls nothing", async () => {
    const open = createRelay(kind);
    const { gateway, state } = createService();
    servePort(gateway, open("far"));
    const old = clientOn(open("near"));
    old.trySend("t.hang");
    await old.send("t.items", IDLE);
    expect(state).toMatchObject({ running: 1, producers: 1 });
    clientOn(open("near"));
    await until(() => expect(state).toMatchObject({ running: 0, producers: 0 }));
  });

  it("a reloaded server fails the calls and streams of the old one, and serves", async () => {
    const open = createRelay(kind);
    servePort(createService().gateway, open("far"));
    const client = clientOn(open("near"));
    const call = client.send("t.hang");
    const stream = await client.send("t.items", IDLE);
    servePort(createService().gateway, open("far"));
    for (const error of await Promise.all([call, stream.next()].map(rejectionOf)))
      expect(error).toMatchObject({
        code: "UNAVAILABLE",
        message: expect.stringContaining("replaced"),
      });
    expect(await client.send("t.echo", 1)).toBe(1);
  });
});

it("a second caller on a port is no reload, whether it shares the port's object or not", async () => {
  useFakeIntervals();
  const [near, far] = channel();
  const { gateway, state } = createService();
  servePort(gateway, far);
  const first = clientOn(near);
  await first.send("t.items", IDLE);

  vi.resetModules();
  const copy = await import("busmap/port");
  await copy.portTransport(near)({ name: "t.echo" });
  const wrapper = Object.freeze({
    postMessage: (message) => near.postMessage(message),
    addEventListener: near.addEventListener.bind(near),
    removeEventListener: near.removeEventListener.bind(near),
  });
  await clientOn(wrapper).send("t.echo");
  await clientOn(wrapper).send("t.echo");
  vi.advanceTimersByTime(30_000);
  expect(await first.send("t.state")).toMatchObject({ producers: 1, runs: 3 });
  expect(state.errors).toEqual([]);
});

describe("a caller of 0.2.0", () => {
  it("gets its own answer after a reload, and its old stream ends", async () => {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway);
    peer.send("call", 1, "t.items", "json", IDLE);
    await peer.first("stream", 1);
    peer.send("hello", 0);
    peer.send("call", 1, "t.echo", "json", "new");
    expect(await peer.first("reply", 1)).toEqual({ ok: true, value: "new" });
    await until(() => expect(state.producers).toBe(0));
  });

  it("keeps its stream when a second copy of the package says hello", async () => {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway);
    peer.send("call", 1, "t.items", "json", IDLE);
    peer.send("hello", 0);
    peer.send("call", 2, "t.echo");
    await peer.first("reply", 2);
    expect(state.producers).toBe(1);
  });
});

describe("an emitter", () => {
  /** Like Electron's main-side port, it holds messages until `start`, and emits `{ data }`. */
  function likeElectron(port) {
    const emitter = new EventEmitter();
    return Object.assign(emitter, {
      start: () => port.on("message", (data) => emitter.emit("message", { data, ports: [] })),
      postMessage: (message) => port.postMessage(message),
    });
  }

  it("that needs start() and emits { data } serves and calls", async () => {
    const [near, far] = channel().map(likeElectron);
    servePort(createService().gateway, far);
    const client = clientOn(near, { timeout: 5000 });
    expect(await client.send("t.echo", { data: 1 })).toEqual({ data: 1 });
    expect((await drain(await client.send("t.items", { count: 300 }))).items).toHaveLength(300);
  });

  it("of Node's leaves alone a frame that other code has wrapped in { data }", async () => {
    const [near, far] = channel();
    const { gateway, state } = createService();
    servePort(gateway, far);
    near.postMessage({ data: ["busmap/1", "call", 1, "t.echo"] });
    await clientOn(near).send("t.echo");
    expect(state.runs).toBe(1);
  });

  it("that delivers at once carries items that each fill the window", async () => {
    const [near, far] = [new EventEmitter(), new EventEmitter()];
    near.postMessage = (message) => far.emit("message", message);
    far.postMessage = (message) => near.emit("message", message);
    servePort(createService().gateway, far);
    const stream = await clientOn(near).send("t.items", { count: 4, size: 600_000 });
    expect((await drain(stream)).items).toHaveLength(4);
  });
});

const GONE = new Error("Attempting to use a disconnected port object");

describe.each([
  [
    "throws",
    () => {
      throw GONE;
    },
  ],
  ["rejects", () => Promise.reject(GONE)],
])("a port whose postMessage %s", (_, postMessage) => {
  it("is lost to its server, which ends its calls and streams and reports nothing", async () => {
    const [near, far] = channel();
    const { gateway, state } = createService();
    servePort(gateway, far);
    const client = clientOn(near);
    client.trySend("t.hang");
    await client.send("t.items", IDLE);
    far.postMessage = postMessage;
    client.trySend("t.echo");
    await until(() => expect(state).toMatchObject({ running: 0, producers: 0 }));
    expect(state.errors).toEqual([]);
  });

  it("is lost to its caller, until it works again", async () => {
    const [near, far] = channel();
    servePort(createService().gateway, far);
    const client = clientOn(near, { timeout: 600_000 });
    const stream = await client.send("t.items", {});
    near.postMessage = postMessage;
    expect((await drain(stream)).error).toMatchObject({ code: "UNAVAILABLE", cause: GONE });
    await tick();
    expect((await rejectionOf(client.send("t.echo"))).message).toContain("was not sent");
    delete near.postMessage;
    await tick();
    expect(await client.send("t.echo", 1)).toBe(1);
  });
});

it("a value that the port cannot clone fails only its own call", async () => {
  const [near, far] = channel();
  servePort(createService().gateway, far);
  const client = clientOn(near);
  const stream = await client.send("t.items", { count: 300 });
  const post = near.postMessage.bind(near);
  near.postMessage = (message) => post(message[4] === "bad" ? Symbol() : message);
  expect((await rejectionOf(client.send("t.echo", "bad"))).cause.name).toBe("DataCloneError");
  expect(await drain(stream)).toEqual({ items: expect.objectContaining({ length: 300 }) });
});

it("the entry point loads and calls where there is no TextEncoder or TextDecoder", async () => {
  vi.stubGlobal("TextEncoder", undefined).stubGlobal("TextDecoder", undefined).resetModules();
  onTestFinished(() => vi.unstubAllGlobals());
  const loaded = await import("busmap/port");
  expect(loaded.portTransport).not.toBe(portTransport);
  const [near, far] = channel();
  loaded.servePort(createService().gateway, far);
  expect((await loaded.portTransport(near)({ name: "t.echo", payload: 1 })).value).toBe(1);
});
