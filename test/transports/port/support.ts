import { once } from "node:events";
import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { portTransport, servePort } from "busmap/port";
import { onTestFinished, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";

const PATIENCE = { timeout: 20_000, interval: 5 };

export const until = (check) => vi.waitFor(check, PATIENCE);

export function useFakeIntervals() {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
}

export function clientOn(port, options) {
  const client = createBus();
  client.fallback("*", remote(portTransport(port, options)));
  return client;
}

export function channel() {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  return [port1, port2];
}

/** A `ws` server on loopback, which is stopped when the test ends. */
export async function listen(onConnection, options) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0, ...options });
  server.on("connection", onConnection);
  await once(server, "listening");
  const { port } = server.address();
  const stop = () => {
    for (const socket of server.clients) socket.terminate();
    return new Promise((resolve) => server.close(resolve));
  };
  onTestFinished(stop);
  return { port, url: `ws://127.0.0.1:${port}`, stop };
}

/** Both ends of an open WebSocket: the one that connected, then the one that was accepted. */
export async function socketPair() {
  let accepted;
  const { url } = await listen((socket) => {
    accepted = socket;
  });
  const socket = new WebSocket(url);
  await once(socket, "open");
  onTestFinished(() => socket.terminate());
  return [socket, accepted];
}

/** A socket that writes frames by hand, and keeps those that it gets. */
export function rawPeer(socket) {
  const frames = [];
  socket.on("message", (data) => frames.push(JSON.parse(data)));
  const send = (...parts) => socket.send(JSON.stringify(["busmap/1", ...parts]));
  const got = (kind, id) =>
    frames.filter((frame) => frame[1] === kind && (id === undefined || frame[2] === id));
  const first = async (kind, id) => (await vi.waitUntil(() => got(kind, id)[0], PATIENCE))[5];
  /** Resolves once the other end has read all that was sent before. */
  const settled = async () => {
    const before = got("pong").length;
    send("ping", 0);
    await vi.waitUntil(() => got("pong").length > before, PATIENCE);
  };
  return { socket, send, got, first, settled };
}

export async function servedToRawPeer(gateway, options) {
  const [socket, accepted] = await socketPair();
  const peer = rawPeer(socket);
  return { ...peer, accepted, server: servePort(gateway, accepted, options) };
}
