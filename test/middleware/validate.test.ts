import { type } from "arktype";
import { createBus } from "busmap";
import { validate } from "busmap/middleware";
import * as v from "valibot";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { thrownBy } from "../support.js";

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
