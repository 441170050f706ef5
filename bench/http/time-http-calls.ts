// One contestant's server CPU time for a call. The callers are raw sockets, to leave it a core.
import { match } from "node:assert/strict";
import { connect, type Socket } from "node:net";
import type { Contestant } from "./index.js";
import { forkServer, serveForParent } from "./server-process.js";
import { LISTENERS } from "./servers.js";

const CONNECTIONS = 16;
const WARM_UP_CALLS = 10_000;
const TIMED_CALLS = 16_000;

const [contestant, role] = process.argv.slice(2) as [Contestant, string?];

function requestFor(id: number): string {
  const student = { id, name: "Ada Lovelace" };
  const [path, payload] =
    contestant === "oRPC" ? ["/student/add", { json: student }] : ["/student.add", student];
  const body = JSON.stringify(payload);
  const headers = `host: localhost\r\naccept: */*\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
  return `POST ${path} HTTP/1.1\r\n${headers}\r\n\r\n${body}`;
}

function isWhole(answer: string): boolean {
  return answer.endsWith(/^content-length:/im.test(answer) ? "}" : "\r\n0\r\n\r\n");
}

/** Makes calls one after another, and checks each answer. */
function call(socket: Socket, count: number): Promise<void> {
  return new Promise((resolve) => {
    let id = 0;
    let answer = "";
    socket.removeAllListeners("data").on("data", (text) => {
      answer += text;
      if (!isWhole(answer)) return;
      match(answer, /^HTTP\/1.1 200/);
      if (!answer.includes(`"id":${++id},`)) throw new Error(`A wrong answer: ${answer}`);
      answer = "";
      if (id < count) socket.write(requestFor(id));
      else resolve();
    });
    socket.write(requestFor(id));
  });
}

async function time(): Promise<void> {
  const server = await forkServer(contestant);
  const sockets = Array.from({ length: CONNECTIONS }, () =>
    connect(server.port, "127.0.0.1").setNoDelay().setEncoding("latin1"),
  );
  const load = (calls: number) =>
    Promise.all(sockets.map((socket) => call(socket, calls / CONNECTIONS)));

  await load(WARM_UP_CALLS);
  const before = await server.cpuTime();
  await load(TIMED_CALLS);
  const spent = (await server.cpuTime()) - before;
  console.log(JSON.stringify({ "HTTP server CPU time for a call": spent / TIMED_CALLS }));
  for (const socket of sockets) socket.destroy();
  server.stop();
}

await (role ? serveForParent(await LISTENERS[contestant]()) : time());
