// Small requests through a real server, 64 in flight, with caller and responder in two processes.
// Each contestant warms up for 2 s and is counted for 3 s.
import { startNats } from "../../test/transports/nats/nats-server.js";
import { program, type Row, runRounds } from "../harness.js";

export async function measure(): Promise<Row[]> {
  const timeRequests = program("nats/time-requests.ts");
  const server = await startNats();
  try {
    const trials = ["bare client, JSON", "busmap"].map((contestant) => ({
      contestant,
      measure: () => timeRequests(server.url, contestant),
    }));
    return runRounds(trials, 5, (name) => (name.includes("p99") ? "ms" : "a second"));
  } finally {
    await server.stop();
  }
}
