// Plays one fault against the built package, prints what it saw, and is left to exit by itself.
import { once } from "node:events";
import { setImmediate as tick } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { portTransport, servePort } from "busmap/port";
import { WebSocket, WebSocketServer } from "ws";
import { createService } from "./service.mjs";

const { gateway, state } = createService();
const client = createBus();
const outcomes = [];
const note = (pending) =>
  pending.then(
    (value) => outcomes.push(value),
    ({ code, cause }) => outcomes.push(cause ? `${code}: ${cause.message}` : code),
  );

function callOver(port) {
  // Far beyond the test's patience, so that a timer left behind shows.
  client.fallback("t", remote(portTransport(port, { timeout: 600_000 })));
  return port;
}

const startWorker = (workerData) =>
  callOver(new Worker(new URL("worker.mjs", import.meta.url), { workerData }));

async function connect() {
  const listener = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(listener, "listening");
  callOver(new WebSocket(`ws://127.0.0.1:${listener.address().port}`));
  const [socket] = await once(listener, "connection");
  listener.close();
  return { socket, server: servePort(gateway, socket) };
}

async function drain(stream) {
  for await (const _ of stream);
  return "a normal end";
}

const faults = {
  async "a worker serves late, and then closes its server"() {
    const worker = startWorker("serve late");
    await note(client.send("t.echo", new Map([[1, 2]])).then((map) => [...map]));
    const stream = await client.send("t.items", {});
    worker.postMessage("stop");
    await Promise.all([note(drain(stream)), once(worker, "exit")]);
  },
  async "a worker throws at start-up"() {
    startWorker("throw");
    await note(client.send("t.echo"));
    await note(client.send("t.echo"));
  },
  async "a worker is terminated in mid-call"() {
    const worker = startWorker();
    const stream = await client.send("t.items", { count: 1, idle: true });
    await Promise.all([note(client.send("t.spin")), note(drain(stream)), worker.terminate()]);
    await note(client.send("t.echo"));
  },
  async "a worker had already ended"() {
    const worker = new Worker("", { eval: true });
    await once(worker, "exit");
    callOver(worker);
    await note(client.send("t.echo"));
  },
  async "a socket is cut in mid-stream"() {
    const { socket } = await connect();
    const stream = await client.send("t.items", {});
    await note(stream.next());
    socket.terminate();
    await drain(stream).catch(({ code }) => outcomes.push(code));
  },
  async "a reader never reads"() {
    const { socket, server } = await connect();
    await client.send("t.items", {});
    while (state.produced < 128) await tick();
    await server.close();
    outcomes.push(state.produced);
    socket.close();
  },
  async "a producer never yields"() {
    const { port1, port2 } = new MessageChannel();
    servePort(gateway, port2);
    callOver(port1);
    const stream = await client.send("t.items", { count: 0, idle: true });
    port1.close();
    await note(drain(stream));
  },
};

await faults[process.argv[2]]();
process.once("beforeExit", () => console.log(JSON.stringify({ outcomes, left: state.producers })));
