// One contestant's requests a second and p99. The responder is this program in a second process.
import { equal } from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { natsTransport, serveNats } from "busmap/nats";

interface Student {
  id: number;
  name: string;
}

const IN_FLIGHT = 64;
const [servers = "", contestant = "", role] = process.argv.slice(2);
const connection = await connect({ servers });
const bus = createBus<{ "student.add": { payload: Student; result: Student } }>();
const add = ({ id, name }: Student): Student => ({ id: id + 1, name });

async function respond(): Promise<void> {
  if (contestant === "busmap") {
    bus.handle("student.add", add);
    await serveNats(createGateway(bus, { expose: { "student.add": unchecked } }), connection);
  } else {
    connection.subscribe("bare.student.add", {
      queue: "bare",
      callback: (_, message) => void message.respond(JSON.stringify(add(message.json()))),
    });
    await connection.flush();
  }
  process.once("disconnect", () => process.exit());
  process.send?.("ready");
}

async function request(): Promise<void> {
  const responder = fork(process.argv[1] ?? "", [servers, contestant, "responder"]);
  await once(responder, "message");
  bus.fallback("student", remote(natsTransport(connection)));
  const send = async (student: Student): Promise<Student> =>
    contestant === "busmap"
      ? bus.send("student.add", student)
      : (
          await connection.request("bare.student.add", JSON.stringify(student), { timeout: 10_000 })
        ).json();

  const load = async (ms: number): Promise<number[]> => {
    const latencies: number[] = [];
    const end = performance.now() + ms;
    const caller = async (_: unknown, id: number): Promise<void> => {
      for (let started = performance.now(); started < end; started = performance.now()) {
        equal((await send({ id, name: "Ada Lovelace" })).id, id + 1);
        latencies.push(performance.now() - started);
      }
    };
    await Promise.all(Array.from({ length: IN_FLIGHT }, caller));
    return latencies.sort((a, b) => a - b);
  };

  await load(2000);
  const latencies = await load(3000);
  const p99 = latencies[Math.floor(latencies.length * 0.99)];
  console.log(JSON.stringify({ "NATS throughput": latencies.length / 3, "NATS p99": p99 }));
  responder.kill();
  await connection.close();
}

await (role ? respond() : request());
