// One contestant's server CPU time for a call.
import type { Contestant } from "./index.js";
import { serveForParent } from "./server-process.js";
import { LISTENERS } from "./servers.js";
import { timeServer } from "./time-server.js";

const [contestant, role] = process.argv.slice(2) as [Contestant, string?];

function requestFor(id: number): string {
  const student = { id, name: "Ada Lovelace" };
  const [path, payload] =
    contestant === "oRPC" ? ["/student/add", { json: student }] : ["/student.add", student];
  const body = JSON.stringify(payload);
  const headers = `host: localhost\r\naccept: */*\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
  return `POST ${path} HTTP/1.1\r\n${headers}\r\n\r\n${body}`;
}

if (role) await serveForParent(await LISTENERS[contestant]());
else {
  const time = await timeServer(contestant, requestFor);
  console.log(JSON.stringify({ "HTTP server CPU time for a call": time }));
}
