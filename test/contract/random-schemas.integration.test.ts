// The rule that makes a document true, tried on random schemas. `SEED` and `RUNS` try more of them.
import { toJsonSchema } from "@valibot/to-json-schema";
import { defineContract, describeCommands, toOpenApi } from "busmap/contract";
import fc from "fast-check";
import { expect, it } from "vitest";
import { shapes } from "./random-schemas.js";
import { info } from "./school.js";
import { fits, requestChecker, responseChecker, serveInProcess } from "./support.js";

const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.RUNS ?? 150);
const options = { info, toJsonSchema, override: () => ({}) };

/** The value after a trip through JSON, or `undefined` if JSON cannot hold it. */
function asJson(value) {
  try {
    return JSON.parse(JSON.stringify(value));
  } catch {
    return undefined;
  }
}

/** arktype refuses to build some shapes, such as an intersection that nothing fits. */
function tryBuilding(build) {
  try {
    return build();
  } catch (error) {
    if (error.name !== "ParseError") throw error;
  }
}

it.each(["zod", "valibot", "arktype"])(
  "every reply and accepted payload fits the document: %s",
  async (library) => {
    const checked = { replies: 0, payloads: 0 };
    const property = fc.asyncProperty(shapes, async (shape) => {
      const schema = tryBuilding(shape[library]);
      fc.pre(schema !== undefined);
      const contract = defineContract({
        "a.get": { result: schema },
        "a.put": { payload: schema },
      });
      const document = toOpenApi(contract, options);
      expect(JSON.parse(JSON.stringify(document))).toStrictEqual(document);
      expect(toOpenApi(contract, options)).toEqual(document);
      const [{ result }, { payload }] = describeCommands(contract, options);
      const [replyFaults, payloadFaults] = [responseChecker(document), requestChecker(document)];

      let given;
      const post = serveInProcess(contract, () => given);
      for (given of fc.sample(shape.values, { seed, numRuns: 12 })) {
        const reply = await (await post("/a.get")).json();
        if (reply.ok) {
          checked.replies++;
          const text = JSON.stringify(reply);
          expect(replyFaults("a.get", 200, "application/json", reply), text).toEqual([]);
          if ("value" in reply) expect(fits(result, reply.value), text).toBe(true);
        }
        const sent = asJson(given);
        if (sent === undefined || !payload || !(await post("/a.put", sent)).ok) continue;
        checked.payloads++;
        expect(payloadFaults("a.put", sent), JSON.stringify(sent)).toEqual([]);
        expect(fits(payload, sent), JSON.stringify(sent)).toBe(true);
      }
    });
    await fc.assert(property, { seed, numRuns });
    expect(checked.replies).toBeGreaterThan(3 * numRuns);
    expect(checked.payloads).toBeGreaterThan(2 * numRuns);
  },
);
