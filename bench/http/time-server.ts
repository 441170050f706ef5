// One server's CPU time for a request. The callers are raw sockets, to leave the server a core.
import { match } from "node:assert/strict";
import { connect, type Socket } from "node:net";
import { forkServer } from "./server-process.js";

const CONNECTIONS = 16;
const WARM_UP_CALLS = 10_000;
const TIMED_CALLS = 16_000;

/** Returns the text of a request, whose answer must hold an `id` that is greater by one. */
type RequestFor = (id: number) => string;

function isWhole(answer: string): boolean {
  return answer.endsWith(/^content-length:/im.test(answer) ? "}" : "\r\n0\r\n\r\n");
}

/** Makes calls one after another, and checks each answer. */
function call(socket: Socket, count: number, requestFor: RequestFor): Promise<void> {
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

/** Starts this program again as a server, and returns its CPU time for one request, in µs. */
export async function timeServer(contestant: string, requestFor: RequestFor): Promise<number> {
  const server = await forkServer(contestant);
  const sockets = Array.from({ length: CONNECTIONS }, () =>
    connect(server.port, "127.0.0.1").setNoDelay().setEncoding("latin1"),
  );
  const load = (calls: number) =>
    Promise.all(sockets.map((socket) => call(socket, calls / CONNECTIONS, requestFor)));

  await load(WARM_UP_CALLS);
  const before = await server.cpuTime();
  await load(TIMED_CALLS);
  const spent = (await server.cpuTime()) - before;
  for (const socket of sockets) socket.destroy();
  server.stop();
  return spent / TIMED_CALLS;
}
