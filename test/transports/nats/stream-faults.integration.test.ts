// These wait out real heartbeats, so they run side by side, each under a prefix of its own.
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, it } from "vitest";
import { startTypeScript } from "../../processes.js";
import { startNats } from "./nats-server.js";

const NOTICED_WITHIN = 30_000;
const SERVER_LEFT_NOTHING = { code: "ABORTED", timersLeft: 0, subscriptions: 0 };
const READER_LEFT_NOTHING = { timersLeft: 0, listeners: 0 };

let nats;
const peers = [];

beforeAll(async () => {
  nats = await startNats();
});

afterAll(async () => {
  await Promise.all(peers.map(({ stop }) => stop()));
  await nats.stop();
});

async function start(prefix, role) {
  const SETTINGS = JSON.stringify({ url: nats.url, prefix, role });
  const peer = await startTypeScript("test/transports/nats/stream-peer.ts", { SETTINGS });
  peers.push(peer);
  const exited = new Promise((resolve) => peer.child.once("exit", resolve));
  const outcome = Promise.all([text(peer.child.stdout), exited]);
  const report = async () => {
    const [printed, exitCode] = await outcome;
    return exitCode === 0 ? JSON.parse(printed) : { exitCode };
  };
  return { ...peer, report };
}

it.concurrent("a reader notices that its responder was killed", async ({ expect }) => {
  const server = await start("killed-server", "server");
  const reader = await start("killed-server", "reader");
  await server.stop("SIGKILL");
  const killedAt = Date.now();
  expect(await reader.report()).toEqual({ code: "UNAVAILABLE", ...READER_LEFT_NOTHING });
  expect(Date.now() - killedAt).toBeLessThan(NOTICED_WITHIN);
});

const READERS = [
  { role: "reader", stream: "a producer that never yields", produced: 0 },
  { role: "idler", stream: "a reader that never reads", produced: 128 },
];

it.concurrent.for(READERS)(
  "with $stream, a killed reader is noticed",
  async ({ role, produced }, { expect }) => {
    const server = await start(`killed-${role}`, "server");
    const reader = await start(`killed-${role}`, role);
    await reader.stop("SIGKILL");
    const killedAt = Date.now();
    expect(await server.report()).toEqual({ ...SERVER_LEFT_NOTHING, produced });
    expect(Date.now() - killedAt).toBeLessThan(NOTICED_WITHIN);
  },
);

it.concurrent.for(READERS)(
  "with $stream, the stream lives until it is aborted",
  async ({ role, produced }, { expect }) => {
    const server = await start(`live-${role}`, "server");
    const reader = await start(`live-${role}`, role);
    await sleep(NOTICED_WITHIN);
    expect([server.child.exitCode, reader.child.exitCode]).toEqual([null, null]);
    await reader.stop("SIGTERM");
    expect(await reader.report()).toEqual({ code: "aborted", ...READER_LEFT_NOTHING });
    expect(await server.report()).toEqual({ ...SERVER_LEFT_NOTHING, produced });
  },
);
