import { expect, it } from "vitest";
import { throwing } from "../../support.js";
import { eventually, gatewayOf, Money, natsForTest, RICH_VALUE, types } from "./peers.js";

const OPTIONS = { name: "jobs", prefix: "acme.eu", attempts: 2, delay: 1 };

/** Opens one queue with a package. Its workers log neither failures nor dead letters. */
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

export const EMPTY = { waiting: 0, active: 0, delayed: 0, dead: 0 };

/** Opens the queue with both packages. The writer comes first, and so creates the streams. */
async function openBoth([writer, reader], options) {
  const { open } = await natsForTest();
  return [await openQueue(writer, open, options), await openQueue(reader, open, options)];
}

export function testQueues(pair) {
  const start = () => openBoth(pair());

  it("is worked whole and in order, with its headers", async () => {
    const [writer, reader] = await start();
    const payloads = [{ plain: 1 }, RICH_VALUE, undefined];
    for (const payload of [...payloads, Buffer.from("hi")])
      await writer.enqueue("job.run", payload, { headers: { user: "ada" } });

    const runs = [];
    const run = (payload, call) => runs.push([payload, call.context.user]);
    await reader.work({ run }, { concurrency: 1 });
    await eventually(() => expect(runs).toHaveLength(4));
    expect(runs.slice(0, 3)).toStrictEqual(payloads.map((payload) => [payload, "ada"]));
    // Release 0.1.0 reads and writes a Buffer as a plain Uint8Array.
    expect(runs[3][0]).toBeInstanceOf(Uint8Array);
    expect([...runs[3][0]]).toEqual([104, 105]);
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

/** For releases from 0.2.0, which added delayed commands and custom types. */
export function testDelaysAndTypes(pair) {
  const start = () => openBoth(pair(), { types });
  const counted = (queue, counts) =>
    eventually(async () => expect(await queue.counts()).toEqual({ ...EMPTY, ...counts }));

  it("runs the other's delayed commands and custom types, and none early", async () => {
    const [writer, reader] = await start();
    const due = Date.now() + 1000;
    const later = { id: "later", at: new Date(due), headers: { user: "ada" } };
    await writer.enqueue("job.run", new Money(1));
    await writer.enqueue("job.run", [new Money(2), RICH_VALUE], later);
    await writer.enqueue("job.run", "next year", { delay: 365 * 24 * 3_600_000 });
    expect(await reader.enqueue("job.run", 0, later)).toEqual({ duplicate: true });

    const runs = [];
    const run = (payload, { context }) => runs.push({ payload, ...context, at: Date.now() });
    await reader.work({ run }, { concurrency: 1 });
    await counted(reader, { delayed: 1 });
    expect(runs.map(({ payload, user }) => [payload, user])).toStrictEqual([
      [new Money(1), null],
      [[new Money(2), RICH_VALUE], "ada"],
    ]);
    expect(runs[1].at).toBeGreaterThanOrEqual(due);
  });

  it("runs a delayed command that the other's worker had read before it closed", async () => {
    const [writer, reader] = await start();
    const due = Date.now() + 4000;
    await writer.enqueue("job.run", "later", { at: new Date(due) });
    // The second command runs only after the worker has read the first.
    await writer.enqueue("job.first", 0, { delay: 100 });
    const runs = [];
    const run = () => runs.push(Date.now());
    const worker = await writer.work({ first: () => runs.push("first"), run });
    await eventually(() => expect(runs).toContain("first"));
    await worker.close();

    await reader.work({ run });
    await counted(reader);
    expect(runs).toHaveLength(2);
    expect(runs[1]).toBeGreaterThanOrEqual(due);
  });

  it("lists and replays a dead letter with custom types in its payload and its error", async () => {
    const [writer, reader] = await start();
    await writer.enqueue("job.pay", new Money(4), { id: "pay", delay: 50 });
    const pay = (_, call) => Promise.reject(call.fail("DECLINED", new Money(5)));
    const worker = await writer.work({ pay });
    await counted(writer, { dead: 1 });
    await worker.close();

    const [{ sequence, id, payload, error }] = await reader.deadLetters.list();
    expect([id, payload, error.data]).toStrictEqual(["pay", new Money(4), new Money(5)]);
    await reader.deadLetters.replay(sequence);
    const runs = [];
    await reader.work({ pay: (money) => runs.push(money) });
    await counted(reader);
    expect(runs).toStrictEqual([new Money(4)]);
  });

  it("runs each delayed command and each retry once while both workers run", async () => {
    const [writer, reader] = await start();
    const [failed, runs] = [new Set(), []];
    function run({ price, due }) {
      if (price.cents % 2 && !failed.has(price.cents)) {
        failed.add(price.cents);
        throw new Error("Not yet");
      }
      runs.push({ cents: price.cents, isEarly: Date.now() < due });
    }
    await Promise.all([writer.work({ run }), reader.work({ run })]);

    const sent = Array.from({ length: 200 }, (_, cents) => ({ cents, isEarly: false }));
    for (const { cents } of sent) {
      const due = Date.now() + 700 + cents * 5;
      await writer.enqueue("job.run", { price: new Money(cents), due }, { at: new Date(due) });
    }
    await counted(reader);
    expect(runs.sort((a, b) => a.cents - b.cents)).toEqual(sent);
  });
}
