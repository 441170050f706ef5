// One contestant's server CPU time for a routed GET. The argument is `<routes>:<contestant>`.
import { serveForParent } from "../http/server-process.js";
import { timeServer } from "../http/time-server.js";
import type { Contestant } from "./index.js";
import { LISTENERS } from "./servers.js";

const CALLED_ROUTES = 10;

const [trial = "", role] = process.argv.slice(2);
const [size, contestant] = trial.split(":") as [string, Contestant];
const schools = Array.from({ length: Number(size) }, (_, index) => `school${index}`);

function requestFor(id: number): string {
  const school = schools[Math.floor(((id % CALLED_ROUTES) * schools.length) / CALLED_ROUTES)];
  return `GET /${school}/students/${id}?full=true HTTP/1.1\r\nhost: localhost\r\naccept: */*\r\n\r\n`;
}

if (role) await serveForParent(await LISTENERS[contestant](schools));
else {
  const time = await timeServer(trial, requestFor);
  console.log(JSON.stringify({ [`Server CPU time for a GET, ${size} routes`]: time }));
}
