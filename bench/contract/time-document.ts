// Times `toOpenApi` after a warm-up. Every command has schemas of its own, and shares a named,
// recursive one with all the others, so that moving references into the document is timed too.
import { defineContract, toOpenApi } from "busmap/contract";
import { z } from "zod";

const Folder = z
  .object({
    name: z.string(),
    get folders() {
      return z.array(Folder);
    },
  })
  .meta({ id: "Folder" });

function microsecondsPerCommand(size: number): number {
  const entries = Array.from({ length: size }, (_, id) => [
    `m${Math.floor(id / 10)}.c${id}`,
    {
      payload: z.object({ id: z.number(), [`field${id}`]: z.string() }),
      result: z.object({ folder: Folder, [`at${id}`]: z.date() }).meta({ id: "Result" }),
      errors: { TAKEN: z.object({ id: z.number() }) },
    },
  ]);
  const contract: object = defineContract(Object.fromEntries(entries));
  const start = performance.now();
  const { paths } = toOpenApi(contract, { info: { title: "App", version: "1" } });
  return (1000 * (performance.now() - start)) / Object.keys(paths).length;
}

const size = Number(process.argv[2]);
microsecondsPerCommand(1000);
console.log(JSON.stringify({ [`a document of ${size}`]: microsecondsPerCommand(size) }));
