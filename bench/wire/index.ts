// The CPU time to encode or decode one value, with every check, beside the bare JSON or base64 call.
// busmap reads from UTF-8 bytes, while JSON.parse is handed text. A round is one process, in which
// every shape of value has passed through the same code, as in a server, and in which the
// contestants of a case take turns. Sizes that differ tenfold show how the cost grows.
// The last cases are whole calls through a Fetch handler, beside oRPC and superjson.
import { program, type Row, runRounds } from "../harness.js";

export function measure(): Row[] {
  const trial = { contestant: "all", measure: program("wire/time-wire.ts") };
  return runRounds([trial], 5, () => "µs").map((row) => {
    const [name, contestant] = JSON.parse(row.case) as [string, string];
    return { ...row, case: name, contestant };
  });
}
