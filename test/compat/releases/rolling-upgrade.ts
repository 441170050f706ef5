// A released worker on a queue whose other users have features that it lacks.
import { expect, it } from "vitest";
import { deferred } from "../../support.js";
import { eventually, Money, natsForTest, types } from "./peers.js";
import { EMPTY, openQueue } from "./queues.js";

/** `runs` records each run of `job.run` by a worker that `work` started. */
async function openBoth(packages) {
  const { open } = await natsForTest();
  const queues = {
    released: await openQueue(packages.released, open),
    current: await openQueue(packages.current, open, { types }),
  };
  const runs = [];
  const work = (by, others, settings) => {
    const run = (payload, { context }) => runs.push({ by, payload, ...context, at: Date.now() });
    return queues[by].work({ run, ...others }, settings);
  };
  const emptied = () =>
    eventually(async () => expect(await queues.current.counts()).toEqual(EMPTY));
  return { ...queues, runs, work, emptied };
}

/** For 0.1.0, which has neither delayed commands nor custom types. */
export function testRollingUpgrade(packages) {
  const start = () => openBoth(packages);

  it("keeps a delayed command from a released worker, until a current one moves it", async () => {
    const { current, runs, work, emptied } = await start();
    await work("released");
    await current.enqueue("job.run", "later", { delay: 1000, headers: { user: "ada" } });
    const due = Date.now() + 1000;
    await eventually(() => expect(Date.now()).toBeGreaterThan(due));
    await current.enqueue("job.run", "now");
    await eventually(() => expect(runs).toMatchObject([{ payload: "now" }]));
    expect(await current.counts()).toMatchObject({ delayed: 1, dead: 0 });

    await work("current");
    await emptied();
    expect(runs).toMatchObject([{ payload: "now" }, { payload: "later", user: "ada" }]);
  });

  it("lets a released worker run a delayed command once it is due", async () => {
    const { current, runs, work } = await start();
    const [started, finished] = [deferred(), deferred()];
    function block() {
      started.resolve();
      return finished.promise;
    }
    await work("current", { block }, { concurrency: 1 });
    await current.enqueue("job.block");
    await started.promise;

    await work("released");
    const due = Date.now() + 1000;
    await current.enqueue("job.run", 1n, { at: new Date(due), headers: { user: "ada" } });
    await eventually(() => expect(runs).toMatchObject([{ by: "released", payload: 1n }]));
    expect(runs[0].user).toBe("ada");
    expect(runs[0].at).toBeGreaterThanOrEqual(due);
    finished.resolve();
  });

  it.each(["released", "current"])(
    "keeps a custom type that a released worker took, for the %s package to replay",
    async (operator) => {
      const { runs, work, emptied, ...queues } = await start();
      const worker = await work("released", {}, { concurrency: 1 });
      await queues.current.enqueue("job.run", { price: new Money(5) });
      await queues.current.enqueue("job.run", new Date(0));
      await eventually(() => expect(runs).toMatchObject([{ payload: new Date(0) }]));
      await worker.close();

      const letters = await queues.current.deadLetters.list();
      expect(letters.map(({ payload }) => payload)).toStrictEqual([{ price: new Money(5) }]);
      expect(letters[0].error.message).toContain("Upgrade, then replay it");
      const { deadLetters } = queues[operator];
      for (const { sequence } of await deadLetters.list()) await deadLetters.replay(sequence);
      await work("current");
      await emptied();
      expect(runs.map(({ payload }) => payload)).toStrictEqual([
        new Date(0),
        { price: new Money(5) },
      ]);
    },
  );

  it("lists a dead letter whose error holds a custom type", async () => {
    const { released, current, work } = await start();
    const pay = (_, call) => Promise.reject(call.fail("DECLINED", { short: new Money(5) }));
    await work("current", { pay });
    await released.enqueue("job.pay", 1);
    await eventually(async () =>
      expect(await released.deadLetters.list()).toMatchObject([
        { name: "job.pay", payload: 1, error: { code: "DECLINED" } },
      ]),
    );
    expect(await current.deadLetters.list()).toMatchObject([{ error: { code: "DECLINED" } }]);
  });

  it("loses nothing, doubles nothing and runs nothing early while both work", async () => {
    const { released, current, runs, work, emptied } = await start();
    const worker = await work("released");
    await work("current");

    const sent = [];
    for (let id = 0; id < 300; id++) {
      const due = id % 3 === 1 ? Date.now() + 500 + id * 5 : 0;
      const queue = id % 3 === 0 ? released : current;
      const payload = { id, due, price: queue === current && id % 2 ? new Money(id) : id };
      await queue.enqueue("job.run", payload, due ? { at: new Date(due) } : {});
      sent.push(payload);
    }
    await eventually(async () => expect(await current.counts()).toMatchObject({ delayed: 0 }));
    await worker.close();
    for (const { sequence, payload } of await current.deadLetters.list()) {
      expect(payload.price).toBeInstanceOf(Money);
      await current.deadLetters.replay(sequence);
    }
    await emptied();

    expect(runs.map(({ payload }) => payload).sort((a, b) => a.id - b.id)).toStrictEqual(sent);
    expect(runs.filter(({ payload, at }) => at < payload.due)).toEqual([]);
    expect(new Set(runs.map(({ by }) => by))).toEqual(new Set(["released", "current"]));
  });
}

/** For releases up to 0.2.0, which read no typed array except `Uint8Array`. */
export function testQueuedTypedArrays(packages) {
  const payload = { samples: new Float32Array([1.5]), bytes: Uint8Array.of(1, 2).buffer };

  it.each(["released", "current"])(
    "keeps a typed array that a released worker took, for the %s package to replay",
    async (operator) => {
      const { runs, work, emptied, ...queues } = await openBoth(packages);
      const worker = await work("released", {}, { concurrency: 1 });
      await queues.current.enqueue("job.run", payload);
      await queues.current.enqueue("job.run", "next");
      await eventually(() => expect(runs).toMatchObject([{ payload: "next" }]));
      await worker.close();

      const [letter] = await queues.current.deadLetters.list();
      expect(letter).toMatchObject({ attempts: 1, error: { code: "BAD_REQUEST" } });
      expect(letter.payload).toStrictEqual(payload);
      const { deadLetters } = queues[operator];
      for (const { sequence } of await deadLetters.list()) await deadLetters.replay(sequence);
      await work("current");
      await emptied();
      expect(runs.map((run) => run.payload)).toStrictEqual(["next", payload]);
    },
  );

  it("lists a dead letter whose error holds a typed array", async () => {
    const { released, current, work } = await openBoth(packages);
    await work("current", { check: (_, call) => Promise.reject(call.fail("NOISY", payload)) });
    await released.enqueue("job.check", 1);
    await eventually(async () =>
      expect(await released.deadLetters.list()).toMatchObject([
        { payload: 1, error: { code: "NOISY" } },
      ]),
    );
    expect((await current.deadLetters.list())[0].error.data).toStrictEqual(payload);
  });
}
