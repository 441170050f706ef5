// Small items a second from an async generator in one process to a `for await` loop in another, each
// library with its own client and server, after a warm-up stream. Every item is checked.
import { program, type Row, runRounds } from "../harness.js";

const CONTESTANTS = [
  "oRPC",
  "busmap, `createNodeHandler`",
  "busmap, `createHttpHandler` on @hono/node-server",
] as const;

export type Contestant = (typeof CONTESTANTS)[number];

export function measure(): Row[] {
  const timeStream = program("http-streams/time-http-stream.ts");
  const trials = CONTESTANTS.map((contestant) => ({
    contestant,
    measure: () => timeStream(contestant),
  }));
  return runRounds(trials, 5, () => "a second");
}
