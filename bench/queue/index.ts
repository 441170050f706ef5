// The queue beside the bare JetStream client, on one server with file storage.
//
// Rates: each process fills a fresh queue with 10,000 small commands, 100 at a time, and then works
// it off with a handler that only checks the payload. The clock stops when the server has had the
// last acknowledgement. A first pass, unmeasured, warms it up. The bare client uses the same stream
// and consumer settings, `publish` of JSON, and `consume` with `max_messages` at the concurrency.
// That only sizes its buffer, so it runs twice: with a count that limits the handlers running at once,
// and with a plain callback and no limit, which is the fastest that the client can go.
//
// Delays: a worker runs in a process of its own while 1,000 and then 100,000 commands wait an hour.
// At each level, 20 more with delays of up to 2 s, and 20 at the end of an hour's wait, give the worst
// lateness, from the time asked for to the start of the handler. The worker's heap and buffers are
// read after a collection. Last, a new worker starts on 100,000 that no worker has seen, and is probed
// at once with short delays, and then with long ones, which it reaches only after reading the others.
//
// Steady load: for 30 s, a queue gets 1,000 delayed commands a second, or 1,000 that fail once and ask
// for a retry. The waits are from 0.2 to 5 s. Each kind runs with one worker and with three, in
// processes of their own. Every command must succeed exactly once, and not early.
import { startNats } from "../../test/transports/nats/nats-server.js";
import { program, type Row, runRounds, type Trial } from "../harness.js";

const unitOf = (name: string): string =>
  name.includes("lateness") ? "ms" : name.includes("memory") ? "MB" : "a second";

export async function measure(): Promise<Row[]> {
  const timeRates = program("queue/time-rates.ts");
  const timeDelays = program("queue/time-delays.ts", ["--expose-gc"]);
  const timeSteady = program("queue/time-steady.ts");
  const server = await startNats();
  try {
    const rates: Trial[] = ["bare client, JSON", "bare client, no limit", "busmap"].map(
      (contestant) => ({
        contestant,
        measure: () => timeRates(server.url, contestant),
      }),
    );
    const delays = { contestant: "busmap, with delays", measure: () => timeDelays(server.url) };
    const steady = ["delayed commands", "retries"].flatMap((kind) =>
      ["1", "3"].map((workers) => ({
        contestant: "busmap, under steady load",
        measure: () => timeSteady(server.url, workers, kind),
      })),
    );
    return [...runRounds(rates, 5, unitOf), ...runRounds([delays, ...steady], 1, unitOf)];
  } finally {
    await server.stop();
  }
}
