import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { type } from "arktype";
import { BusError, createBus, iterate } from "busmap";
import { checkResults, defineContract, streamOf } from "busmap/contract";
import * as v from "valibot";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { abortListeners, deferred, drain, never, rejectionOf, throwing, tick } from "../support.js";

const Id = z.object({ id: z.number() });
const row = { id: 1, password: "hunter2" };

function serve(entry, handler) {
  const bus = createBus();
  bus.use(checkResults(defineContract({ "a.b": entry })));
  bus.handle("a.b", handler);
  return bus;
}
const run = (entry, handler, options) => serve(entry, handler).send("a.b", undefined, options);

describe.each([
  ["zod", Id],
  ["valibot", v.object({ id: v.number() })],
  ["arktype", type({ id: "number", "+": "delete" })],
])("with %s", (_, schema) => {
  const entry = { result: schema, errors: { NO: schema } };
  const refusal = {
    code: "INVALID_RESULT",
    command: "a.b",
    data: { issues: [{ path: ["id"] }] },
  };

  it("passes on the parsed result and error data", async () => {
    expect(await run(entry, () => row)).toEqual({ id: 1 });
    const error = await rejectionOf(run(entry, (_, call) => Promise.reject(call.fail("NO", row))));
    expect([error.code, error.command, error.data]).toEqual(["NO", "a.b", { id: 1 }]);
  });

  it("refuses a wrong result and wrong error data", async () => {
    expect(await rejectionOf(run(entry, () => ({ id: "1" })))).toMatchObject(refusal);
    const failing = (_, call) => Promise.reject(call.fail("NO", { id: "1" }));
    expect(await rejectionOf(run(entry, failing))).toMatchObject(refusal);
  });
});

it("lets no value leave where none is declared", async () => {
  expect(await run({}, () => row)).toBeUndefined();
  const failing = (_, call) => Promise.reject(call.fail("NO", row));
  expect((await rejectionOf(run({ errors: { NO: null } }, failing))).data).toBeUndefined();
});

it("keeps a declared error's message, stack and cause, and does not change the original", async () => {
  const thrown = new BusError("NO", "a.b", "Not today.", { data: row, cause: "rain" });
  const error = await rejectionOf(run({ errors: { NO: Id } }, throwing(thrown)));
  expect(error).toMatchObject({ message: "Not today.", stack: thrown.stack, cause: "rain" });
  expect(thrown.data).toBe(row);
});

it.each([
  new Error("plain"),
  new BusError("UNAVAILABLE", "a.b", "", { data: row }),
  new BusError("constructor", "a.b", "", { data: row }),
  new BusError("NO", "other.command", "", { data: row }),
])("leaves another failure as it is, case %#", async (thrown) => {
  expect(await rejectionOf(run({ errors: { NO: Id } }, throwing(thrown)))).toBe(thrown);
});

it("leaves a command outside the contract alone", async () => {
  const bus = serve({ result: Id }, () => row);
  bus.handle("a.other", () => row);
  expect(await bus.send("a.other")).toBe(row);
});

it("fails the call, and not the process, when an async check rejects", async () => {
  const outage = new Error("The database is down");
  const result = z.number().refine(() => Promise.reject(outage));
  expect(await rejectionOf(run({ result }, () => 1))).toBe(outage);
  await tick();
});

describe("a stream", () => {
  const entry = { result: streamOf(Id), errors: { NO: Id } };

  it("gives parsed items, each made only when it is asked for", async () => {
    let made = 0;
    const stream = await run(entry, async function* () {
      while (made < 3) yield { ...row, id: ++made };
    });
    expect(await stream.next()).toEqual({ done: false, value: { id: 1 } });
    await tick();
    expect(made).toBe(1);
    expect(await drain(stream)).toEqual({ items: [{ id: 2 }, { id: 3 }] });
  });

  it("ends at a wrong item, and closes its producer", async () => {
    const closed = deferred();
    const stream = await run(entry, async function* (_, call) {
      try {
        yield* [row, { id: "2" }, row];
      } finally {
        closed.resolve(call.signal.aborted);
      }
    });
    const { items, error } = await drain(stream);
    expect([items, error.code]).toEqual([[{ id: 1 }], "INVALID_RESULT"]);
    expect(await closed.promise).toBe(true);
    expect((await stream.next()).done).toBe(true);
  });

  it("has the data of a declared error parsed, early or late", async () => {
    const early = await rejectionOf(run(entry, (_, call) => Promise.reject(call.fail("NO", row))));
    const stream = await run(entry, async function* (_, call) {
      yield row;
      throw call.fail("NO", row);
    });
    const { items, error } = await drain(stream);
    expect([early.data, items, error.data]).toEqual([{ id: 1 }, [{ id: 1 }], { id: 1 }]);
  });

  it("must be one", async () => {
    expect((await rejectionOf(run(entry, () => [row]))).code).toBe("INVALID_RESULT");
  });

  /** Each makes a producer that waits for ever, and calls `closed` when it is closed. */
  const idle = Object.entries({
    async *generator(closed, { signal }) {
      try {
        yield await sleep(2 ** 30, row, { signal });
      } finally {
        closed();
      }
    },
    "Node stream": (closed) => new Readable({ objectMode: true, read() {} }).on("close", closed),
    "web stream": (closed) => new ReadableStream({ cancel: closed }),
    "iterator that never answers": (closed) => ({
      [Symbol.asyncIterator]: () => ({ next: never, return: () => never(closed()) }),
    }),
  });

  it.each(idle)("that is left closes an idle %s", async (_, produce) => {
    const closed = deferred();
    const { signal } = new AbortController();
    const stream = await run(entry, (_, call) => produce(closed.resolve, call), { signal });
    const waiting = stream.next();
    await stream.return();
    await closed.promise;
    expect((await waiting).done).toBe(true);
    expect(abortListeners(signal)).toBe(0);
  });

  it.each(idle)("that is aborted closes an idle %s, and throws the reason", async (_, produce) => {
    const closed = deferred();
    const caller = new AbortController();
    const { signal } = caller;
    const stream = await run(entry, (_, call) => produce(closed.resolve, call), { signal });
    const waiting = stream.next();
    caller.abort("enough");
    expect(await rejectionOf(waiting)).toBe("enough");
    await closed.promise;
  });

  it("that opens after its caller has gone is closed", async () => {
    const opening = deferred();
    const caller = new AbortController();
    const sent = run(entry, () => opening.promise, { signal: caller.signal });
    caller.abort("enough");
    expect(await rejectionOf(sent)).toBe("enough");
    const stream = new Readable({ read() {} });
    opening.resolve(stream);
    await vi.waitFor(() => expect(stream.destroyed).toBe(true));
  });

  it("ends a subscription when its loop is left", async () => {
    const events = createBus();
    const source = iterate(events, "a.happened");
    const stream = await run(entry, () => source);
    events.emit("a.happened", row);
    for await (const _ of stream) break;
    expect((await source.next()).done).toBe(true);
  });

  it("leaves no listener on the caller's signal, and no abort after a normal end", async () => {
    const { signal } = new AbortController();
    let seen;
    const handler = (_, call) => {
      seen = call.signal;
      return Readable.from([row]);
    };
    await drain(await run(entry, handler, { signal }));
    await rejectionOf(run(entry, throwing(new Error("early")), { signal }));
    await drain(await run(entry, () => Readable.from([1]), { signal }));
    expect([abortListeners(signal), seen.aborted]).toEqual([0, false]);
  });

  it("that is left finishes its finally before the code after the loop", async () => {
    const order = [];
    const stream = await run(entry, async function* () {
      try {
        yield row;
      } finally {
        order.push(await sleep(1, "finally"));
      }
    });
    for await (const _ of stream) break;
    expect([...order, "after"]).toEqual(["finally", "after"]);
  });

  it("reports a clean-up that fails", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const stuck = new Error("The cursor would not close");
    await (await run(entry, () => new ReadableStream({ cancel: throwing(stuck) }))).return();
    await vi.waitFor(() => expect(logged).toHaveBeenCalledWith(stuck, { name: "a.b" }));
    logged.mockRestore();
  });
});
