import { expect, it } from "vitest";
import { throwing } from "../../support.js";
import { eventually, gatewayOf, natsForTest, RICH_VALUE } from "./peers.js";

const OPTIONS = { name: "jobs", prefix: "acme.eu", attempts: 2, delay: 1 };

/** Opens one queue with a package. Its workers fail and bury quietly. */
export async function openQueue(busmap, open, options) {
  const queue = await busmap.createQueue(await open(busmap), { ...OPTIONS, ...options });
  const work = (job, settings) =>
    queue.work(gatewayOf(busmap, { job }), {
      context: ({ headers }) => ({ user: headers.get("user") }),
      onDeadLetter() {},
      ...settings,
    });
  return { ...queue, work };
}

export function testQueues(pair) {
  /** The writer comes first, and so creates the streams. */
  async function start() {
    const { open } = await natsForTest();
    const [writer, reader] = pair();
    return [await openQueue(writer, open), await openQueue(reader, open)];
  }

  it("is worked whole and in order, with its headers", async () => {
    const [writer, reader] = await start();
    const payloads = [{ plain: 1 }, RICH_VALUE, undefined];
    for (const payload of [...payloads, Buffer.from("hi")])
      await writer.enqueue("job.run", payload, { headers: { user: "ada" } });

    const runs = [];
    const run = (payload, call) => runs.push([payload, call.context.user]);
    await reader.work({ run }, { concurrency: 1 });
    const expected = [...payloads, Uint8Array.of(104, 105)].map((payload) => [payload, "ada"]);
    await eventually(() => expect(runs).toStrictEqual(expected));
  });

  it("knows an id that the other stored", async () => {
    const [writer, reader] = await start();
    const id = ' order "17" 学';
    expect(await writer.enqueue("job.run", 1, { id })).toEqual({ duplicate: false });
    expect(await reader.enqueue("job.run", 1, { id })).toEqual({ duplicate: true });
  });

  it("has its dead letters listed, replayed and discarded", async () => {
    const [writer, reader] = await start();
    await writer.enqueue("job.refused", RICH_VALUE, { id: "a", headers: { user: "ada" } });
    await writer.enqueue("job.broken", { plain: 1 });
    const worker = await writer.work(
      {
        refused: (_, call) => Promise.reject(call.fail("TAKEN", { id: 1n })),
        broken: throwing(new Error("Zoë's\r\ndisk")),
      },
      { concurrency: 1 },
    );
    await eventually(async () => expect(await writer.deadLetters.list()).toHaveLength(2));
    await worker.close();

    const [refused, broken] = await reader.deadLetters.list();
    expect(refused).toMatchObject({
      name: "job.refused",
      error: { code: "TAKEN", data: { id: 1n } },
      attempts: 1,
      failedAt: expect.any(Date),
    });
    expect(refused.payload).toStrictEqual(RICH_VALUE);
    expect(broken).toMatchObject({
      name: "job.broken",
      payload: { plain: 1 },
      error: { code: "HANDLER_FAILED" },
      attempts: 2,
    });

    expect(await reader.deadLetters.discard(broken.sequence)).toBe(true);
    expect(await reader.deadLetters.replay(refused.sequence)).toBe(true);
    expect(await writer.deadLetters.list()).toEqual([]);
    const runs = [];
    await writer.work({ refused: (payload, call) => runs.push([payload, call.context.user]) });
    await eventually(() => expect(runs).toStrictEqual([[RICH_VALUE, "ada"]]));
  });

  it("goes on counting the attempts at a command that the other's worker left", async () => {
    const [writer, reader] = await start();
    await writer.enqueue("job.run", 1);
    let runs = 0;
    let closed;
    const first = writer.work({
      async run() {
        runs++;
        closed = (await first).close();
        throw new Error("Not now");
      },
    });
    await eventually(() => expect(closed).toBeDefined());
    await closed;

    await reader.work({ run: () => Promise.reject(new Error(`Run ${++runs}`)) });
    await eventually(async () =>
      expect(await writer.deadLetters.list()).toMatchObject([{ payload: 1, attempts: 2 }]),
    );
    expect(runs).toBe(2);
  });
}
