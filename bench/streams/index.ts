// A million items to a slow reader, on every transport, with each end in a heap of its own. The
// reader pauses often, and after every tenth of the items it stalls, so that the producer gets as
// far ahead as it is let. Then both ends collect garbage and read their heap and buffers. Growth is
// the largest reading less the first. Holding the items would take over 100 MB.
import { startNats } from "../../test/transports/nats/nats-server.js";
import { program, type Row, runRounds } from "../harness.js";

const TRANSPORTS = ["HTTP, Fetch handler", "HTTP, Node handler", "NATS", "WebSocket", "worker"];

export async function measure(): Promise<Row[]> {
  const readSlowly = program("streams/read-slowly.ts", ["--expose-gc"]);
  const nats = await startNats();
  try {
    const trials = TRANSPORTS.map((contestant) => ({
      contestant,
      measure: () => readSlowly(contestant, nats.url),
    }));
    return runRounds(trials, 1, (name) => (name.includes("growth") ? "kB" : "items"));
  } finally {
    await nats.stop();
  }
}
