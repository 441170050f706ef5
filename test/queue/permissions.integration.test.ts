import { readFileSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { root } from "../processes.js";
import { throwing } from "../support.js";
import { gatewayOf } from "../transports/nats/support.js";
import {
  abandonTwice,
  counted,
  EMPTY,
  patiently,
  payloadsOf,
  reportsTo,
  serverForTest,
} from "./support.js";

/** The manual's table: for each role, its subjects without and with delayed commands. */
const TABLE = Object.fromEntries(
  readFileSync(`${root}docs/queue-operations.md`, "utf8")
    .match(/^\| Role .*?\n\n/ms)[0]
    .split("\n")
    .slice(2, -2)
    .map((row) => {
      const [, role, ...cells] = row.replaceAll("mail", "jobs").split("|");
      return [role.trim(), cells.slice(0, 2).map((cell) => cell.match(/[^\s`]+/g) ?? [])];
    }),
);

const subjectsOf = (roles, withDelays) => [
  ...new Set(["Any", ...roles].flatMap((role) => TABLE[role].slice(0, withDelays ? 2 : 1).flat())),
];

/** A server with an administrator, and a user for each list of subjects. */
async function serverWith(...allowed) {
  const users = allowed.map((publish, n) => ({
    user: `user${n}`,
    password: "test",
    permissions: { publish, subscribe: ["own.>"] },
  }));
  const admin = { user: "admin", password: "test" };
  const config = `jetstream { domain: hub }\nauthorization: ${JSON.stringify({ users: [admin, ...users] }, null, 1)}`;
  const server = await serverForTest(config, { user: "admin", pass: "test" });
  const violations = [];
  const openAs = async (n, options) => {
    const connection = await server.nats.open({
      user: `user${n}`,
      pass: "test",
      inboxPrefix: "own",
    });
    (async () => {
      for await (const { error } of connection.status()) if (error) violations.push(error.subject);
    })();
    return server.open(options, connection);
  };
  return { ...server, openAs, violations };
}

describe.each([false, true])(
  "the manual's permissions, with delayed commands: %s",
  (withDelays) => {
    const roles = [
      ["Creator", "Producer"],
      ["Producer"],
      ["Worker", "Dead letters"],
      ["Dead letters"],
      ["Monitor"],
    ];

    it("let each role do its work, and are all used", async () => {
      const allowed = roles.map((each) => subjectsOf(each, withDelays));
      const { connection, manager, openAs, violations } = await serverWith(...allowed);
      const used = new Set();
      connection.subscribe(">", { callback: (_, { subject }) => void used.add(subject) });
      await connection.flush();
      const options = withDelays ? { delay: 1500 } : {};

      const creator = await openAs(0);
      await creator.enqueue("a.b", "suspect");
      await creator.enqueue("a.b", "first", options);
      await abandonTwice(manager);
      await (await openAs(1)).enqueue("a.fails", "second", options);

      const b = vi.fn();
      const gateway = gatewayOf({ a: { b, fails: throwing(new Error("down")) } });
      const worker = await (await openAs(2, { attempts: 2 })).work(gateway, { onDeadLetter() {} });
      const monitor = await openAs(4);
      await counted(monitor, { dead: 1 });
      await worker.close();
      expect(payloadsOf(b).sort()).toEqual(["first", "suspect"]);

      const { deadLetters } = await openAs(3);
      expect(await deadLetters.replay((await deadLetters.list())[0].sequence)).toBe(true);
      expect(await monitor.counts()).toEqual({ ...EMPTY, waiting: 1 });
      expect(violations).toEqual([]);
      const isUsed = (pattern) =>
        [...used].some((each) => each.startsWith(pattern.replace(/[*>]$/, "")));
      expect(allowed.flat().filter((pattern) => !isUsed(pattern))).toEqual([]);
    });
  },
);

it("a reader of large dead letters in another JetStream works without the direct get", async () => {
  const subjects = subjectsOf(["Dead letters"], false);
  const { open, openAs, violations } = await serverWith(
    subjects.map((subject) => subject.replace("$JS.API", "$JS.hub.API")).concat(subjects),
  );
  const queue = await open({ attempts: 1 });
  for (const _ of [1, 2]) await queue.enqueue("a.b", "x".repeat(500_000));
  await queue.work(gatewayOf({}), { onDeadLetter() {} });
  await counted(queue, { dead: 2 });
  expect(await (await openAs(0)).deadLetters.list()).toHaveLength(2);
  expect(violations).toEqual([]);
  expect(await (await openAs(0, { domain: "hub" })).deadLetters.list()).toHaveLength(2);
  expect(violations).toEqual([expect.stringContaining("DIRECT.GET.busmap_jobs_dead")]);
});

describe("with just what 0.1.0 needed", () => {
  // Written out, since these must hold whatever the manual comes to say.
  const opening = [
    "$JS.API.INFO",
    "$JS.API.STREAM.INFO.busmap_jobs_work",
    "$JS.API.STREAM.INFO.busmap_jobs_dead",
    "$JS.API.CONSUMER.INFO.busmap_jobs_work.workers",
  ];
  const producing = [...opening, "busmap.queue.jobs.work.>"];
  const working = [
    ...opening,
    "$JS.API.CONSUMER.MSG.NEXT.busmap_jobs_work.workers",
    "$JS.ACK.busmap_jobs_work.workers.>",
    "busmap.queue.jobs.dead.>",
  ];

  it("a producer and a worker run, and are refused nothing", async () => {
    const { open, openAs, violations } = await serverWith(producing, working);
    await open();
    const producer = await openAs(0);
    await producer.enqueue("a.b", 1, { id: "1" });
    await producer.enqueue("a.fails");
    const gateway = gatewayOf({ a: { b() {}, fails: throwing(new Error("down")) } });
    const worker = await (await openAs(1, { attempts: 2 })).work(gateway, { onDeadLetter() {} });
    await counted(producer, { dead: 1 });
    await worker.close();
    expect([violations, reportsTo(gateway)]).toEqual([[], ["down", "down"]]);
  });

  it("a worker goes on, and names what it lacks for a run alone and for delayed commands", async () => {
    const { open, manager, openAs } = await serverWith(working);
    const queue = await open();
    await queue.enqueue("a.b", "suspect");
    await abandonTwice(manager);
    await queue.enqueue("a.b", "delayed", { delay: 100 });
    await queue.enqueue("a.b", "plain");
    const b = vi.fn();
    const gateway = gatewayOf({ a: { b } });
    await (await openAs(0, { attempts: 2 })).work(gateway, { onDeadLetter() {} });
    await counted(queue, { delayed: 1, dead: 1 });
    expect(payloadsOf(b)).toEqual(["plain"]);
    await patiently(() => {
      expect(reportsTo(gateway).join()).toContain('"$JS.API.STREAM.MSG.GET.busmap_jobs_dead"');
      expect(reportsTo(gateway).join()).toContain('"$JS.API.STREAM.INFO.busmap_jobs_delayed"');
    });
  });

  it("a closing worker runs a late command that it could only return as a dead letter", async () => {
    const { open, openAs } = await serverWith(working);
    const queue = await open();
    const gateway = gatewayOf({ a: { b() {} } });
    const worker = await (await openAs(0, { attempts: 1 })).work(gateway);
    await Promise.all([worker.close(), queue.enqueue("a.b")]);
    await queue.work(gateway);
    await counted(queue);
    expect(reportsTo(gateway)).toEqual([]);
  });

  it("a producer may pass an id with a time that is long past", async () => {
    const { open, openAs } = await serverWith(producing);
    const queue = await open({ duplicateWindow: 5000 });
    const producer = await openAs(0, { duplicateWindow: 5000 });
    const options = { id: "1", at: new Date() };
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 60_000);
    onTestFinished(() => vi.restoreAllMocks());
    expect(await producer.enqueue("a.b", 0, options)).toEqual({ duplicate: false });
    expect(await producer.enqueue("a.b", 0, options)).toEqual({ duplicate: true });
    expect(await queue.counts()).toEqual({ ...EMPTY, waiting: 1 });
  });

  it.each([
    [{ delay: 60_000 }, producing, "$JS.API.STREAM.INFO.busmap_jobs_delayed"],
    [{}, opening, "busmap.queue.jobs.work.a.b"],
  ])("enqueue with %j names the permission that it lacks", async (options, allowed, subject) => {
    const { open, openAs } = await serverWith(allowed);
    const queue = await open();
    await expect((await openAs(0)).enqueue("a.b", 0, options)).rejects.toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining(`may not publish to "${subject}"`),
    });
    expect(await queue.counts()).toEqual(EMPTY);
  });

  it.each(working.slice(-3))("a worker that lacks %s says so", async (lacking) => {
    const { open, openAs } = await serverWith(working.filter((each) => each !== lacking));
    await (await open()).enqueue("a.fails");
    const gateway = gatewayOf({ a: { fails: (_, call) => Promise.reject(call.fail("TAKEN")) } });
    await (await openAs(0)).work(gateway, { onDeadLetter() {} });
    const permission = `may not publish to "${lacking.replace(">", "")}`;
    await patiently(() => expect(reportsTo(gateway).join()).toContain(permission));
  });
});
