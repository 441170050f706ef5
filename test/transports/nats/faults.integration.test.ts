import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, it, onTestFinished } from "vitest";
import { runTypeScript, startTypeScript } from "../../processes.js";
import { eventually } from "../call-sites.js";
import { clientOf, codeOf, natsForTest, range } from "./support.js";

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
  const child = await startTypeScript("test/transports/nats/child.ts", { SETTINGS });
  onTestFinished(() => child.stop());
  return child;
}

const logged = (word) =>
  [...readFileSync(journal, "utf8").matchAll(new RegExp(`^${word} (\\d+)$`, "gm"))].map(([, n]) =>
    Number(n),
  );

it("fails no call while replicas are rolled under load", async () => {
  const replicas = await Promise.all([startChild({ journal: "" }), startChild({ journal: "" })]);
  const client = clientOf(connection);
  const answers = new Set();
  let rolling = true;
  const callers = range(20).map(async () => {
    for (let calls = 0; rolling && calls < 50_000; calls++) {
      const outcome = await client.trySend("job.run");
      answers.add(outcome.ok ? outcome.value : outcome.error.code);
    }
  });
  for (const old of [...replicas]) {
    replicas.push(await startChild({ journal: "" }));
    expect(await old.stop("SIGTERM")).toEqual([0, null]);
  }
  const pids = replicas.map(({ child }) => child.pid);
  await eventually(() => expect(answers).toContain(pids.at(-1)));
  rolling = false;
  await Promise.all(callers);
  expect(answers).toEqual(new Set(pids));
});

it.each([
  ["replica", (replica) => replica.stop("SIGKILL")],
  ["server", () => nats.kill()],
])("leaves no caller hanging when the %s is killed", async (_, kill) => {
  const replica = await startChild({ hang: true });
  const client = clientOf(connection, { timeout: 1500 });
  const calls = range(10).map((n) => client.trySend("job.run", n).then(codeOf));
  await eventually(() => expect(logged("start")).toHaveLength(10));
  await kill(replica);
  expect(await Promise.all(calls)).toEqual(Array(10).fill("TIMEOUT"));
});

it.each(["context", "context, after a wait", "handler", "producer", "listener"])(
  "shows no later call or event the first store of a process, entered in a %s",
  async (place) => {
    const seen = await runTypeScript("test/transports/nats/first-store.ts", [nats.url, place]);
    expect(JSON.parse(seen)).toEqual(Array(6).fill("nobody"));
  },
);
