import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jetstreamManager } from "@nats-io/jetstream";
import { createQueue } from "busmap/nats";
import { beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { startTypeScript } from "../processes.js";
import { freePort } from "../support.js";
import { eventually } from "../transports/call-sites.js";
import { gatewayOf, natsForTest, range } from "../transports/nats/support.js";

let nats;
let connection;
let journal;

beforeEach(async () => {
  nats = await natsForTest();
  connection = await nats.open();
  const folder = mkdtempSync(join(tmpdir(), "busmap-journal-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  journal = join(folder, "journal");
  writeFileSync(journal, "");
});

async function startChild(settings) {
  const SETTINGS = JSON.stringify({ url: nats.url, journal, ...settings });
  const child = await startTypeScript("test/queue/child.ts", { SETTINGS });
  onTestFinished(() => child.stop());
  return child;
}

const logged = (word) =>
  [...readFileSync(journal, "utf8").matchAll(new RegExp(`^${word} (\\d+)$`, "gm"))].map(([, n]) =>
    Number(n),
  );

async function killWorkerInMidCommand(settings) {
  const queue = await createQueue(connection, settings);
  await queue.enqueue("job.run", 7);
  const doomed = await startChild({ queue: settings, hang: true });
  await eventually(() => expect(logged("start")).toEqual([7]));
  await doomed.stop("SIGKILL");
  await startChild({ queue: settings });
  return queue;
}

it("another worker runs the command of one that was killed", async () => {
  const queue = await killWorkerInMidCommand({ name: "jobs", ackWait: 1500 });
  await eventually(() => expect(logged("done")).toEqual([7]));
  expect(await queue.deadLetters.list()).toEqual([]);
});

it("a command whose worker died on its last attempt becomes a dead letter", async () => {
  const { deadLetters } = await killWorkerInMidCommand({
    name: "jobs",
    ackWait: 1500,
    attempts: 1,
  });
  const letter = {
    payload: 7,
    attempts: 1,
    error: { message: expect.stringContaining("worker died") },
  };
  await eventually(async () => expect(await deadLetters.list()).toMatchObject([letter]));
  expect(logged("start")).toEqual([7]);
  await deadLetters.replay(1);
  await eventually(() => expect(logged("done")).toEqual([7]));
});

it("loses none of 10,000 acknowledged commands through killed workers and restarted servers", async () => {
  const settings = { name: "jobs", ackWait: 1000, attempts: 20 };
  const queue = await createQueue(connection, settings);
  const [first, second] = await Promise.all([
    startChild({ queue: settings }),
    startChild({ queue: settings }),
  ]);
  const restart = (signal) => nats.kill(signal).then(nats.start);

  const faults = [];
  const faultAt = new Map([
    [2000, () => first.stop("SIGKILL").then(() => startChild({ queue: settings }))],
    [5000, () => restart("SIGKILL")],
  ]);
  let next = 0;
  const acknowledged = new Set();
  async function produce(upTo) {
    while (next < upTo) {
      const n = next++;
      faults.push(faultAt.get(n)?.());
      // A caller that is told UNAVAILABLE tries again under the same id.
      for (let tries = 0; !acknowledged.has(n); tries++) {
        await queue.enqueue("job.run", n, { id: `${n}` }).then(
          () => acknowledged.add(n),
          (error) => expect([error.code, tries < 100]).toEqual(["UNAVAILABLE", true]),
        );
      }
    }
  }
  const allDone = (count) =>
    vi.waitFor(() => expect(new Set(logged("done")).size).toBe(count), {
      timeout: 50_000,
      interval: 250,
    });

  await Promise.all(range(50).map(() => produce(9000)));
  const replacement = (await Promise.all(faults))[2000];
  await allDone(9000);

  // The rest is still queued when the server restarts.
  await Promise.all([second.stop("SIGKILL"), replacement.stop("SIGKILL")]);
  await Promise.all(range(50).map(() => produce(10_000)));
  await restart("SIGTERM");
  await startChild({ queue: settings });
  await allDone(10_000);
  expect(acknowledged.size).toBe(10_000);
  expect(await queue.deadLetters.list()).toEqual([]);
});

it("keeps a replicated queue through the loss of a cluster's leader", async () => {
  const ports = await Promise.all(range(3).map(freePort));
  const routes = JSON.stringify(ports.map((port) => `nats://127.0.0.1:${port}`));
  const nodes = await Promise.all(
    ports.map((port, n) =>
      natsForTest(
        `server_name: n${n}\ncluster { name: test, listen: "127.0.0.1:${port}", routes: ${routes} }`,
      ),
    ),
  );
  const settings = { name: "jobs", replicas: 3 };
  const patiently = (action) => vi.waitFor(action, { timeout: 60_000, interval: 250 });
  const producer = await nodes[0].open();
  const queue = await patiently(() => createQueue(producer, settings));
  await Promise.all(range(100).map((n) => queue.enqueue("job.run", n)));

  const { cluster } = await (await jetstreamManager(producer)).streams.info("busmap_jobs_work");
  const [leader] = nodes.splice(Number(cluster.leader.slice(1)), 1);
  await leader.kill();
  const survivor = await nodes[0].open();
  const done = new Set();
  const gateway = gatewayOf({ job: { run: (n) => void done.add(n) } });
  await patiently(async () => (await createQueue(survivor, settings)).work(gateway));
  await patiently(() => expect(done.size).toBe(100));
});
