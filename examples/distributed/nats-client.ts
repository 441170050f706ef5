// Starts two replicas as separate processes, calls them, and stops them.
import { fork } from "node:child_process";
import { once } from "node:events";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { natsTransport } from "busmap/nats";
import { enrol } from "./call-sites.js";
import type { Commands } from "./commands.js";

const connection = await connect({ servers: process.env.NATS_URL ?? "127.0.0.1:4222" });
const replicas = [1, 2].map(() => fork(new URL("./nats-replica.ts", import.meta.url)));

try {
  await Promise.all(replicas.map((replica) => once(replica, "message")));
  const bus = createBus<Commands>();
  bus.fallback("student", remote(natsTransport(connection)));
  await enrol(bus);
} finally {
  for (const replica of replicas) replica.kill();
  await connection.close();
}
