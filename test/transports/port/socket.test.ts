import { once } from "node:events";
import { servePort } from "busmap/port";
import { WebSocket as ReconnectingSocket } from "partysocket";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { WebSocket } from "ws";
import { HEARTBEAT } from "../../../src/wire/frames-flow.js";
import { freePort, rejectionOf, tick } from "../../support.js";
import { createService } from "./service.mjs";
import { clientOn, listen, rawPeer, socketPair, until, useFakeIntervals } from "./support.js";

it("a socket may still be connecting, in either role", async () => {
  const { gateway } = createService();
  let fromServer;
  const { url } = await listen((socket) => {
    servePort(gateway, socket);
    fromServer = clientOn(socket).send("t.echo", "down");
  });
  const socket = new WebSocket(url);
  servePort(gateway, socket);
  expect(await clientOn(socket).send("t.echo", "up")).toBe("up");
  expect(await fromServer).toBe("down");
});

it("a socket that cannot connect fails its calls with the cause", async () => {
  const socket = new WebSocket(`ws://127.0.0.1:${await freePort()}`);
  expect(await rejectionOf(clientOn(socket, { timeout: 600_000 }).send("t.echo"))).toMatchObject({
    code: "UNAVAILABLE",
    cause: { code: "ECONNREFUSED" },
  });
});

describe("a close", () => {
  it("puts its code and reason in the errors of calls, streams and later calls", async () => {
    const [near, far] = await socketPair();
    servePort(createService().gateway, far);
    const client = clientOn(near);
    const call = client.send("t.hang");
    const stream = await client.send("t.items", { count: 0, idle: true });
    far.close(4401, "Signed out");
    const errors = await Promise.all([call, stream.next()].map(rejectionOf));
    errors.push(await rejectionOf(client.send("t.echo")));
    const data = { closeCode: 4401, closeReason: "Signed out" };
    expect(errors).toMatchObject(Array(3).fill({ code: "UNAVAILABLE", data }));
  });

  it.each([
    ["call", { maxPayload: 1000 }, {}, { closeCode: 1009 }],
    ["reply", {}, { maxPayload: 1000 }, {}],
  ])("for a %s over ws's maxPayload says that it was too large", async (_, server, own, data) => {
    const { url } = await listen((socket) => servePort(createService().gateway, socket), server);
    const error = await rejectionOf(
      clientOn(new WebSocket(url, own)).send("t.echo", "x".repeat(2000)),
    );
    expect(error).toMatchObject({ code: "UNAVAILABLE", data });
    expect(error.message).toMatch(/too large.*1009/);
  });
});

it("maxMessageBytes refuses, without sending, exactly the calls that the server's would", async () => {
  const [near, far] = await socketPair();
  const limit = { maxMessageBytes: 200 };
  servePort(createService().gateway, far, limit);
  const { got } = rawPeer(far);
  const codesFrom = async (client) => {
    const payloads = Array.from(
      { length: 100 },
      (_, length) => "€".repeat(30) + "x".repeat(length),
    );
    const outcomes = await Promise.all(payloads.map((text) => client.trySend("t.echo", text)));
    return outcomes.map(({ error }) => error?.code ?? "ok");
  };
  const codes = await codesFrom(clientOn(near, limit));
  expect([codes[0], codes.at(-1)]).toEqual(["ok", "TOO_LARGE"]);
  expect(got("call")).toHaveLength(codes.indexOf("TOO_LARGE"));
  expect(await codesFrom(clientOn(near))).toEqual(codes);
});

describe("partysocket", () => {
  function reconnecting(url) {
    const options = { WebSocket, minReconnectionDelay: 10, maxReconnectionDelay: 20 };
    const socket = new ReconnectingSocket(url, [], options);
    onTestFinished(() => socket.close());
    return socket;
  }

  it("across a restart, what was in flight fails, is not sent again, and the next call works", async () => {
    const [before, after] = [createService(), createService()];
    const { url, port, stop } = await listen((socket) => servePort(before.gateway, socket));
    const socket = reconnecting(url);
    const client = clientOn(socket);
    const stream = await client.send("t.items", { count: 0, idle: true });
    const cut = [client.send("t.hang"), stream.next()].map(rejectionOf);
    await until(() => expect(before.state.running).toBe(1));

    await stop();
    for (const error of await Promise.all(cut)) expect(error.code).toBe("UNAVAILABLE");
    const expired = await rejectionOf(clientOn(socket, { timeout: 10 }).send("t.echo"));
    expect(expired.message).toContain("was not sent");
    const next = client.send("t.echo", "again");
    await once(socket, "close");

    await listen((accepted) => servePort(after.gateway, accepted), { port });
    expect(await next).toBe("again");
    expect(after.state).toMatchObject({ runs: 1, produced: 0 });
    expect(before.state).toMatchObject({ running: 0, producers: 0 });
  });

  it("a server on it gives no new call the answer to an old one", async () => {
    const { gateway } = createService();
    const clients = [];
    const { url } = await listen((socket) => clients.push(clientOn(socket)));
    const socket = reconnecting(url);
    const gates = [];
    servePort(gateway, socket, { context: () => new Promise((resolve) => gates.push(resolve)) });
    await until(() => expect(clients).toHaveLength(1));
    const old = rejectionOf(clients[0].send("t.echo", "old"));
    await until(() => expect(gates).toHaveLength(1));

    socket.reconnect();
    await until(() => expect(clients).toHaveLength(2));
    const fresh = clients[1].send("t.echo", "new");
    await until(() => expect(gates).toHaveLength(2));
    for (const open of gates) open();
    expect(await fresh).toBe("new");
    expect((await old).code).toBe("UNAVAILABLE");
  });

  it("reconnects when its line goes dead with no close", async () => {
    const accepted = [];
    const { url } = await listen((socket) => {
      accepted.push(socket);
      servePort(createService().gateway, socket);
    });
    const client = clientOn(reconnecting(url), { timeout: 5000 });
    await client.send("t.echo");
    useFakeIntervals();
    accepted[0].pause();
    const cut = rejectionOf(client.send("t.echo"));
    await tick();
    vi.advanceTimersByTime(30_000);
    expect((await cut).message).toContain("silent");
    expect(await client.send("t.echo", 1)).toBe(1);
    expect(accepted).toHaveLength(2);
  });

  it("reconnects on a dead line, though each call is aborted before the silence is long", async () => {
    const accepted = [];
    const { url } = await listen((socket) => {
      accepted.push(socket);
      servePort(createService().gateway, socket);
    });
    const client = clientOn(reconnecting(url));
    await client.send("t.echo");
    useFakeIntervals();
    accepted[0].pause();
    for (let attempt = 0; attempt < 3; attempt++) {
      const controller = new AbortController();
      const call = client.trySend("t.echo", 1, { signal: controller.signal });
      await tick();
      vi.advanceTimersByTime(10_000);
      controller.abort();
      await call;
    }
    await until(() => expect(accepted).toHaveLength(2));
    expect(await client.send("t.echo", 1)).toBe(1);
    expect(vi.getTimerCount()).toBe(0);
  });

  it("once it is closed for good, calls fail at once", async () => {
    const { url } = await listen((socket) => servePort(createService().gateway, socket));
    const socket = reconnecting(url);
    const client = clientOn(socket, { timeout: 600_000 });
    await client.send("t.echo");
    socket.close();
    expect((await rejectionOf(client.send("t.echo"))).message).toContain("its socket closed");
  });
});

describe("heartbeats", () => {
  async function idleStream() {
    const [near, far] = await socketPair();
    useFakeIntervals();
    const { gateway, state } = createService();
    servePort(gateway, far);
    const client = clientOn(near);
    const stream = await client.send("t.items", { count: 0, idle: true });
    return { near, far, client, stream, state };
  }

  it("keep an idle stream open, and stop with it", async () => {
    const { near, far, stream, state } = await idleStream();
    for (let beat = 0; beat < 20; beat++) {
      vi.advanceTimersByTime(HEARTBEAT);
      await Promise.all([once(near, "message"), once(far, "message")]);
    }
    expect(state.producers).toBe(1);
    await stream.return();
    while (state.producers) await tick();
    expect(vi.getTimerCount()).toBe(0);
  });

  it("wait longer for a large message that was announced, but not for ever", async () => {
    const [near, far] = await socketPair();
    useFakeIntervals();
    const peer = rawPeer(far);
    peer.send("serving", 0);
    const failed = vi.fn();
    const call = clientOn(near).send("t.text").catch(failed);
    await peer.first("call");
    peer.send("large", 0, 900_000);
    await once(near, "message");
    vi.advanceTimersByTime(290_000);
    await tick();
    expect(failed).not.toHaveBeenCalled();
    vi.advanceTimersByTime(10_000);
    await call;
    expect(failed.mock.calls[0][0].message).toContain("silent");
  });

  it("count a send buffer that shrinks as a sign of life", async () => {
    useFakeIntervals();
    const socket = Object.assign(new EventTarget(), {
      readyState: 1,
      bufferedAmount: 0,
      send() {},
    });
    const receive = (data) => socket.dispatchEvent(new MessageEvent("message", { data }));
    const client = clientOn(socket);
    receive('["busmap/1","serving",0]');
    const call = client.send("t.echo");
    await tick();
    for (socket.bufferedAmount = 900_000; socket.bufferedAmount; socket.bufferedAmount -= 50_000)
      vi.advanceTimersByTime(HEARTBEAT);
    receive('["busmap/1","reply",1,null,"json",{"ok":true,"value":7}]');
    expect(await call).toBe(7);
  });

  it("show each end within 30 s that the other has vanished, and calls work if it returns", async () => {
    const { near, far, client, stream, state } = await idleStream();
    const cut = [stream.next(), client.send("t.hang")].map(rejectionOf);
    while (!state.running) await tick();
    near.pause();
    far.pause();
    vi.advanceTimersByTime(30_000);
    for (const error of await Promise.all(cut))
      expect(error).toMatchObject({
        code: "UNAVAILABLE",
        message: expect.stringContaining("silent"),
      });
    await tick();
    expect(state).toMatchObject({ running: 0, producers: 0 });
    expect(vi.getTimerCount()).toBe(0);

    near.resume();
    far.resume();
    expect(await client.send("t.echo", 1)).toBe(1);
  });
});
