// The server's CPU time (user and system) for one small JSON command, which every contestant checks
// with the same zod schema. Each server has its own process, and is called over 16 keep-alive
// connections, after a warm-up. CPU time is steadier than calls a second on a shared machine.
import { program, type Row, runRounds } from "../harness.js";

const CONTESTANTS = [
  "bare node:http",
  "busmap, `createNodeHandler`",
  "busmap, `createHttpHandler` on @hono/node-server",
  "Hono",
  "oRPC",
  "tRPC",
] as const;

export type Contestant = (typeof CONTESTANTS)[number];

export function measure(): Row[] {
  const timeCalls = program("http/time-http-calls.ts");
  const trials = CONTESTANTS.map((contestant) => ({
    contestant,
    measure: () => timeCalls(contestant),
  }));
  return runRounds(trials, 4, () => "µs");
}
