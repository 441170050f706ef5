import { jetstreamManager } from "@nats-io/jetstream";
import { createQueue } from "busmap/nats";
import { expect, it, vi } from "vitest";
import { natsForTest, range } from "../transports/nats/support.js";
import { childrenForTest, EMPTY, startCluster, WORK } from "./support.js";

const COMMANDS = 10_000;
const isDelayed = (n) => n % 10 === 3;
const isBroken = (n) => n % 1000 === 503 || n % 1000 === 504;

const slowly = (check) => vi.waitFor(check, { timeout: 90_000, interval: 500 });

it.each([
  ["one server", async () => [await natsForTest()]],
  ["a cluster of three", startCluster],
])(
  "on %s, 10,000 commands outlive killed workers, a killed leader and a restart",
  async (_, startServers) => {
    const nodes = await startServers();
    const servers = nodes.map(({ url }) => url);
    const { start, logged } = childrenForTest(servers);
    const connection = await nodes[0].open({ servers });
    const settings = {
      name: "jobs",
      replicas: nodes.length,
      ackWait: 2000,
      attempts: 3,
      delay: 10,
    };
    const queue = await slowly(() => createQueue(connection, settings));
    const manager = await jetstreamManager(connection);
    const startWorker = () => start({ queue: settings });
    const workers = await Promise.all(range(2).map(startWorker));

    let next = 0;
    const enqueueUpTo = (last) =>
      Promise.all(
        range(50).map(async () => {
          while (next < last) {
            const n = next++;
            const due = isDelayed(n) ? Date.now() + 500 + ((n * 7) % 4000) : undefined;
            const options = { id: `${n}`, at: due && new Date(due) };
            // A caller that is told UNAVAILABLE tries again under the same id.
            await slowly(() => queue.enqueue("job.run", { n, due, fails: isBroken(n) }, options));
          }
        }),
      );
    const replaceWorker = async (index) => {
      await workers[index].stop("SIGKILL");
      workers[index] = await startWorker();
    };
    const killLeader = async () => {
      const { cluster } = await manager.streams.info(WORK);
      const leader = nodes[Number(cluster?.leader?.slice(1) ?? 0)] ?? nodes[0];
      await leader.kill("SIGKILL");
      // A cluster must first go on without it.
      if (nodes.length > 1) await slowly(() => expect(next).toBeGreaterThan(6000));
      await leader.start();
    };

    await enqueueUpTo(2000);
    await Promise.all([enqueueUpTo(5000), replaceWorker(0)]);
    await Promise.all([enqueueUpTo(7000), killLeader()]);
    const afterCrash = await slowly(() => manager.streams.info(WORK));
    await Promise.all([enqueueUpTo(9000), replaceWorker(1)]);

    // The rest is still waiting or delayed when every server restarts.
    await Promise.all(workers.map((worker) => worker.stop("SIGKILL")));
    await enqueueUpTo(COMMANDS);
    await Promise.all(nodes.map((node) => node.kill("SIGTERM")));
    await Promise.all(nodes.map((node) => node.start()));
    await startWorker();

    const unfinished = () => {
      const done = new Set(logged("done"));
      return range(COMMANDS).filter((n) => !done.has(n));
    };
    const broken = range(COMMANDS).filter(isBroken);
    await slowly(() => expect(unfinished()).toEqual(broken));
    await slowly(async () => {
      const dead = new Set((await queue.deadLetters.list()).map(({ payload }) => payload.n));
      expect(dead).toEqual(new Set(broken));
    });

    // After a crash, server 2.9 keeps finished commands in the stream. While it has those, a restart
    // can make it count later acknowledged commands as pending for ever, whatever the client is.
    if (nodes.length === 1 && connection.info.version.startsWith("2.9."))
      await manager.streams.purge(WORK, { seq: afterCrash.state.last_seq + 1 });
    await slowly(async () =>
      expect(await queue.counts()).toEqual({ ...EMPTY, dead: expect.any(Number) }),
    );
    expect(logged("early")).toEqual([]);
  },
  300_000,
);
