import { once } from "node:events";
import { beforeEach, expect, it } from "vitest";
import { range } from "../transports/nats/support.js";
import { childrenForTest, counted, EMPTY, patiently, serverForTest } from "./support.js";

let open;
let start;
let logged;

beforeEach(async () => {
  const server = await serverForTest();
  open = server.open;
  ({ start, logged } = childrenForTest(server.nats.url));
});

async function killWorkerInMidCommand(settings) {
  const queue = await open(settings);
  await queue.enqueue("job.run", { n: 7 });
  const doomed = await start({ queue: settings, takes: 600_000 });
  await patiently(() => expect(logged("start")).toEqual([7]));
  await doomed.stop("SIGKILL");
  await start({ queue: settings });
  return queue;
}

it("another worker runs the command of one that was killed", async () => {
  const queue = await killWorkerInMidCommand({ name: "jobs", ackWait: 1500 });
  await counted(queue);
  expect(logged("done")).toEqual([7]);
});

it("with one attempt, a command whose worker died becomes a dead letter and does not run twice", async () => {
  const queue = await killWorkerInMidCommand({ name: "jobs", ackWait: 1500, attempts: 1 });
  await counted(queue, { dead: 1 });
  expect(await queue.deadLetters.list()).toMatchObject([
    { payload: { n: 7 }, attempts: 1, error: { message: expect.stringContaining("worker died") } },
  ]);
  expect([logged("start"), logged("dead")]).toEqual([[7], [7]]);
  await queue.deadLetters.replay(1);
  await patiently(() => expect(logged("done")).toEqual([7]));
});

it.each([0, 5])(
  "command %i of ten kills its process, and is the only dead letter",
  async (culprit) => {
    // Each restart takes longer than the server remembers an id.
    const settings = { name: "jobs", ackWait: 700, attempts: 2, duplicateWindow: 100 };
    const queue = await open(settings);
    for (const n of range(10)) await queue.enqueue("job.run", { n, kills: n === culprit });
    let isAlive = false;
    await patiently(async () => {
      if (!isAlive) {
        const { child } = await start({ queue: settings, takes: 300 });
        isAlive = true;
        child.once("exit", () => {
          isAlive = false;
        });
      }
      expect(await queue.counts()).toEqual({ ...EMPTY, dead: 1 });
    });

    expect(await queue.deadLetters.list()).toMatchObject([
      { payload: { n: culprit }, attempts: 2, cause: undefined },
    ]);
    expect(logged("dead")).toEqual([culprit]);
    expect(logged("done").sort()).toEqual(range(10).filter((n) => n !== culprit));
  },
);

it.each([
  ["before the copy", 0],
  ["after the copy", 1],
])("a delayed command runs once when its mover is killed %s", async (diesOnMove, copies) => {
  const settings = { name: "jobs", ackWait: 1000 };
  const queue = await open(settings);
  // If it takes the copy itself, it does not finish it.
  const doomed = await start({ queue: settings, diesOnMove, takes: 600_000 });
  const exited = once(doomed.child, "exit");
  await queue.enqueue("job.run", { n: 7 }, { delay: 200 });
  await exited;
  const { waiting, active, delayed } = await queue.counts();
  expect([waiting + active, delayed]).toEqual([copies, 1]);
  await start({ queue: settings });
  await counted(queue);
  expect(logged("done")).toEqual([7]);
});

it("a worker's process ends by itself once it has closed", async () => {
  const settings = { name: "jobs" };
  const queue = await open(settings);
  await queue.enqueue("job.run", { n: 1 }, { delay: 600_000 });
  await queue.enqueue("job.run", { n: 2 }, { delay: 1 });
  const child = await start({ queue: settings });
  await counted(queue, { delayed: 1 });
  expect(await child.stop("SIGTERM")).toEqual([0, null]);
});
