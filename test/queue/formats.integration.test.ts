import { headers } from "@nats-io/nats-core";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { PLAIN, RICH } from "../../src/wire/format.js";
import { RICH_VALUE } from "../transports/call-sites.js";
import { gatewayOf } from "../transports/nats/support.js";
import { counted, EMPTY, loadFixture, payloadsOf, serverForTest, WORK } from "./support.js";

class Money {
  constructor(cents) {
    this.cents = cents;
  }
}

const types = {
  Money: {
    is: (value) => value instanceof Money,
    encode: ({ cents }) => cents,
    decode: (cents) => new Money(cents),
  },
};

let manager;
let open;

beforeEach(async () => {
  ({ manager, open } = await serverForTest());
});

describe("format version 1, as committed", () => {
  beforeEach(() => loadFixture(manager, "queue-v1.json"));

  it("is read whole: queued commands, their ids and headers, and dead letters", async () => {
    const queue = await open();
    expect(await queue.enqueue("a.b", 0, { id: "order 17" })).toEqual({ duplicate: true });
    expect(await queue.deadLetters.list()).toMatchObject([
      {
        name: "a.b",
        payload: new Set([1n]),
        attempts: 1,
        error: { code: "TAKEN", data: new Date(0) },
      },
    ]);
    await queue.deadLetters.replay(1);
    const seen = [];
    const b = (payload, call) => void seen.push([payload, call.context.user]);
    await queue.work(gatewayOf({ a: { b } }), {
      concurrency: 1,
      context: ({ headers }) => ({ user: headers.get("user") }),
    });
    await counted(queue);
    expect(seen).toStrictEqual([
      [undefined, null],
      [{ name: "Zoë" }, "ada"],
      [RICH_VALUE, null],
      [new Set([1n]), null],
    ]);
  });
});

describe("format version 2, as committed", () => {
  beforeEach(() => loadFixture(manager, "queue-v2.json"));

  it("is read whole: custom types, delayed commands, and dead letters with their causes", async () => {
    const queue = await open({ types });
    expect(await queue.counts()).toEqual({ ...EMPTY, waiting: 2, delayed: 3, dead: 1 });
    expect(await queue.enqueue("a.b", 0, { id: "due", delay: 1 })).toEqual({ duplicate: true });
    expect(await queue.deadLetters.list()).toStrictEqual([
      {
        sequence: 1,
        name: "a.b",
        payload: new Money(4),
        id: "failed",
        headers: { user: "ada" },
        error: { code: "TAKEN", message: '"a.b" failed with TAKEN.', data: new Money(5) },
        cause: {
          name: "BusError",
          message: '"a.b" failed with TAKEN.',
          stack: "BusError\n    at b",
        },
        attempts: 1,
        failedAt: expect.any(Date),
      },
    ]);
    await queue.deadLetters.replay(1);
    const seen = {};
    const b = (payload, { context }) =>
      Object.assign(seen, { [context.id]: [payload, context.user] });
    await queue.work(gatewayOf({ a: { b } }), {
      context: ({ id, headers }) => ({ id, user: headers.get("user") }),
    });
    await counted(queue, { delayed: 1 });
    expect(seen).toStrictEqual({
      typed: [new Money(1), null],
      moved: [{ name: "Zoë" }, null],
      due: [2, "ada"],
      "due and typed": [new Money(3), null],
      failed: [new Money(4), "ada"],
    });
  });

  it("gives a reader without the types all that it can read", async () => {
    const [letter] = await (await open()).deadLetters.list();
    expect(Buffer.from(letter.payload).toString()).toContain("Money");
    expect(letter.error).toEqual({ code: "TAKEN", message: '"a.b" failed with TAKEN.' });
  });
});

it("the work stream gets format 2 only for a custom type, and a delayed command only once it is due", async () => {
  const queue = await open({ types });
  const formatOf = async (stream, seq) =>
    (await manager.streams.getMessage(stream, { seq })).header.get("Busmap-Format");
  await queue.enqueue("a.b", [RICH_VALUE, Buffer.from("hi")], { id: "1" });
  await queue.enqueue("a.b", new Money(1));
  await queue.enqueue("a.b", 1, { delay: 100 });
  await queue.enqueue("a.b", new Money(1), { delay: 600 });
  expect(await formatOf("busmap_jobs_delayed", 1)).toBe("2");
  const b = vi.fn(() => new Promise(() => {}));
  await queue.work(gatewayOf({ a: { b } }), { concurrency: 1 });
  await counted(queue, { waiting: 3, active: 1 });
  const formats = await Promise.all([1, 2, 3, 4].map((seq) => formatOf(WORK, seq)));
  expect([formats.slice(0, 2), formats.slice(2).sort()]).toEqual([
    ["1", "2"],
    ["1", "2"],
  ]);
});

it.each([
  ["2", new Float32Array([1.5])],
  ["2", new Uint8ClampedArray([255])],
  ["2", new Uint8Array([1, 2]).buffer],
  ["1", Object.assign(Object.create(null), { key: 1 })],
])("format %s holds %o, through a delay, a dead letter and a replay", async (format, value) => {
  const queue = await open();
  await queue.enqueue("a.b", { value }, { delay: 50 });
  const b = vi.fn().mockImplementationOnce((data, call) => Promise.reject(call.fail("NO", data)));
  await queue.work(gatewayOf({ a: { b } }), { onDeadLetter() {} });
  await counted(queue, { dead: 1 });
  const { header } = await manager.streams.getMessage("busmap_jobs_dead", { seq: 1 });
  expect(header.get("Busmap-Format")).toBe(format);
  const [{ payload, error }] = await queue.deadLetters.list();
  await queue.deadLetters.replay(1);
  await counted(queue);
  const seen = [payload, error.data, ...payloadsOf(b)];
  expect(seen).toStrictEqual(Array(4).fill({ value }));
  for (const each of seen)
    expect(Object.getPrototypeOf(each.value)).toBe(Object.getPrototypeOf(value));
});

describe("a stored body that the wire format refuses becomes a dead letter at once", () => {
  const multiples = Array.from({ length: 24_000 }, (_, n) => ["BigInt", `${BigInt(n + 1) << 64n}`]);
  const set = JSON.stringify([["Set", ...multiples.map((_, n) => n + 1)], ...multiples]);

  it.each([
    ["bad base64", "BAD_REQUEST", RICH, '[["Uint8Array",1],["ArrayBuffer","AQ*ID=BAUG"]]'],
    ["deep nesting", "TOO_LARGE", PLAIN, "[".repeat(400_000) + "]".repeat(400_000)],
    ["a Set of bigints with one hash", "TOO_LARGE", RICH, set],
  ])("%s: %s", async (_, code, type, body) => {
    const queue = await open();
    const stored = headers();
    stored.set("Busmap-Format", "1");
    stored.set("Content-Type", type);
    await manager.jetstream().publish("busmap.queue.jobs.work.a.b", body, { headers: stored });
    const b = vi.fn();
    await queue.work(gatewayOf({ a: { b } }), { onDeadLetter() {} });
    await counted(queue, { dead: 1 });
    const [{ error, attempts, payload }] = await queue.deadLetters.list();
    expect([error.code, attempts, b.mock.calls.length]).toEqual([code, 1, 0]);
    expect(Buffer.from(payload).toString()).toBe(body);
  });
});

it("a declared error's data keeps its custom types in a dead letter", async () => {
  const queue = await open({ types });
  await queue.enqueue("a.b");
  const b = (_, call) => Promise.reject(call.fail("TAKEN", new Money(5)));
  await queue.work(gatewayOf({ a: { b } }), { onDeadLetter() {} });
  await counted(queue, { dead: 1 });
  expect((await queue.deadLetters.list())[0].error.data).toStrictEqual(new Money(5));
  // What a reader of format 1 decodes, with no types.
  const { header } = await manager.streams.getMessage("busmap_jobs_dead", { seq: 1 });
  expect(JSON.parse(header.get("Busmap-Dead-Error"))).toEqual({
    code: "TAKEN",
    message: expect.any(String),
  });
});
