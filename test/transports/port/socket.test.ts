import { once } from "node:events";
import { servePort } from "busmap/port";
import { WebSocket as ReconnectingSocket } from "partysocket";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { WebSocket } from "ws";
import { HEARTBEAT } from "../../../src/wire/frames-flow.js";
import { freePort, rejectionOf, tick } from "../../support.js";
import { createService } from "./service.mjs";
import { clientOn, listen, socketPair, until } from "./support.js";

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
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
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
