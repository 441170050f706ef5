import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { jetstreamManager } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/transport-node";

const IN_FLIGHT = 100;

/** Calls `store` with each number below `count`, a fixed number of calls at a time. */
export async function fill(count: number, store: (n: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const producer = async (): Promise<void> => {
    while (next < count) await store(next++);
  };
  await Promise.all(Array.from({ length: IN_FLIGHT }, producer));
}

/** Runs the current program again with the role "worker", and waits until that is ready. */
export async function startWorker(servers: string): Promise<ChildProcess> {
  const worker = fork(process.argv[1] ?? "", [servers, "worker"]);
  await once(worker, "message");
  return worker;
}

/** Leaves the server empty for the next measurement. */
export async function deleteStreams(connection: NatsConnection): Promise<void> {
  const { streams } = await jetstreamManager(connection);
  for (const name of await streams.names().next()) await streams.delete(name);
}
