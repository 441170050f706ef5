import { type } from "arktype";
import { createBus } from "busmap";
import { validate } from "busmap/middleware";
import * as v from "valibot";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { z as zodMini } from "zod/mini";
import { z as zod3 } from "zod/v3";
import { thrownBy, tick } from "../support.js";

describe.each([
  ["zod", z.object({ tags: z.array(z.string().trim()) })],
  ["async zod", z.object({ tags: z.array(z.string().transform(async (tag) => tag.trim())) })],
  ["valibot", v.object({ tags: v.array(v.pipe(v.string(), v.trim())) })],
  ["arktype", type({ tags: "string.trim[]" })],
])("validate with %s", (_, schema) => {
  const issues = [{ path: ["tags", 1], message: expect.stringMatching(/string/) }];

  function busWith(schemas) {
    const bus = createBus();
    const handler = vi.fn((payload) => payload);
    bus.use("a.b", validate(schemas));
    bus.handle("a.b", handler);
    return { bus, handler };
  }

  it.each(["payload", "result"])("passes on the parsed %s", async (side) => {
    expect(await busWith({ [side]: schema }).bus.send("a.b", { tags: [" x "] })).toEqual({
      tags: ["x"],
    });
  });

  it("refuses a payload before the handler runs", async () => {
    const { bus, handler } = busWith({ payload: schema, result: schema });
    const { error } = await bus.trySend("a.b", { tags: ["x", 1] });
    expect(error.code).toBe("INVALID_PAYLOAD");
    expect(error.message).toContain('"a.b" has an invalid payload at "tags.1"');
    expect(error.data).toStrictEqual({ issues });
    expect(handler).not.toHaveBeenCalled();
  });

  it("lists 100 issues, and counts the rest", async () => {
    const { error } = await busWith({ payload: schema }).bus.trySend("a.b", {
      tags: Array(500).fill(1),
    });
    expect(error.data.issues).toHaveLength(100);
    expect(error.data.more).toBe(400);
    expect(error.message).toContain("400 more");
  });

  it("refuses a result", async () => {
    const { error } = await busWith({ result: schema }).bus.trySend("a.b", { tags: ["x", 1] });
    expect(error).toMatchObject({ code: "INVALID_RESULT", data: { issues } });
  });
});

it.each([undefined, {}, { payload: {} }, z.string()])(
  "validate refuses the argument %#",
  (schemas) => {
    expect(thrownBy(() => validate(schemas)).code).toBe("INVALID_ARGUMENT");
  },
);

it("cuts a long key short, rather than repeat it in every issue", async () => {
  const bus = createBus();
  bus.use(validate({ payload: type({ "[string]": "string[]" }) }));
  bus.handle("a.b", () => {});
  const { error } = await bus.trySend("a.b", { ["k".repeat(50_000)]: Array(100).fill(1) });
  expect(error.data.issues[99].path).toEqual([`${"k".repeat(200)}…`, 99]);
  expect(JSON.stringify([error.message, error.data]).length).toBeLessThan(150_000);
});

// vitest fails the run on an unhandled rejection, which would end a real process.
it.each([
  ["zod refine", (check) => z.object({ a: z.string().refine(check) })],
  ["zod transform", (check) => z.object({ a: z.string().transform(check) })],
  [
    "zod/mini refine",
    (check) => zodMini.object({ a: zodMini.string().check(zodMini.refine(check)) }),
  ],
  ["zod 3 refine", (check) => zod3.object({ a: zod3.string().refine(check) })],
  ["valibot check", (check) => v.objectAsync({ a: v.pipeAsync(v.string(), v.checkAsync(check)) })],
])("a %s that rejects runs once, and fails the call", async (_, schemaWith) => {
  const down = new Error("database");
  let runs = 0;
  const bus = createBus();
  bus.use(
    validate({
      payload: schemaWith(async () => {
        runs++;
        throw down;
      }),
    }),
  );
  bus.handle("a.b", () => {});
  const { error } = await bus.trySend("a.b", { a: "x" });
  await tick();
  expect(error).toMatchObject({ code: "HANDLER_FAILED", cause: down });
  expect(runs).toBe(1);
});
