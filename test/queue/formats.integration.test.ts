import { beforeEach, describe, expect, it, vi } from "vitest";
import { RICH_VALUE } from "../transports/call-sites.js";
import { gatewayOf } from "../transports/nats/support.js";
import { counted, EMPTY, loadFixture, serverForTest, WORK } from "./support.js";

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
