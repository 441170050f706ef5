// The server's CPU time for a routed GET with a number in its path and a boolean in its query, which
// every contestant converts and checks with zod. The requests go to ten routes, spread over the
// table. The method is that of the `http` suite.
import { program, type Row, runRounds } from "../harness.js";

const CONTESTANTS = [
  "busmap, `createNodeHandler`",
  "busmap, `createHttpHandler` on @hono/node-server",
  "Hono",
  "oRPC's OpenAPI handler",
] as const;

export type Contestant = (typeof CONTESTANTS)[number];

export function measure(): Row[] {
  const timeRoutes = program("routes/time-routes.ts");
  const sizes = process.env.SIZES?.split(",") ?? ["10", "2000"];
  const trials = sizes.flatMap((size) =>
    CONTESTANTS.map((contestant) => ({
      contestant,
      measure: () => timeRoutes(`${size}:${contestant}`),
    })),
  );
  return runRounds(trials, 3, () => "µs");
}
