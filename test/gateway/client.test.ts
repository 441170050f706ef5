import { createBus } from "busmap";
import { createClient, remote } from "busmap/gateway";
import { describe, expect, it, vi } from "vitest";
import { deferred, never, rejectionOf, throwing, thrownBy } from "../support.js";

function busOver(transport, options) {
  const bus = createBus(options);
  bus.fallback("*", remote(transport));
  return bus;
}

describe.each([
  ["createClient", createClient],
  ["a bus with a fallback", busOver],
])("%s", (_, create) => {
  it("passes its transport the call, with a copy of the merged context", async () => {
    const context = { user: "guest", tenant: 1 };
    const { signal } = new AbortController();
    const { send } = create(async (value) => ({ ok: true, value }), { context });
    expect(await send("a.b", 7, { context: { user: "ada" }, signal })).toMatchObject({
      name: "a.b",
      module: "a",
      command: "b",
      payload: 7,
      context: { user: "ada", tenant: 1 },
      signal,
    });
    expect((await send("a.b")).context).not.toBe(context);
  });

  it("rejects a malformed name, and sends nothing", async () => {
    const transport = vi.fn();
    expect((await rejectionOf(create(transport).send("a"))).code).toBe("INVALID_ARGUMENT");
    expect((await create(transport).trySend("a.*")).error.code).toBe("INVALID_ARGUMENT");
    expect(transport).not.toHaveBeenCalled();
  });

  it("is UNAVAILABLE when its transport throws", async () => {
    expect((await create(throwing(new Error("down"))).trySend("a.b")).error.code).toBe(
      "UNAVAILABLE",
    );
  });

  it("sends nothing under a signal that has aborted", async () => {
    const transport = vi.fn(never);
    const { error } = await create(transport).trySend("a.b", 0, {
      signal: AbortSignal.abort("no"),
    });
    expect([error.code, error.cause, transport.mock.calls]).toEqual(["ABORTED", "no", []]);
  });

  it("rejects at an abort that its transport ignores, and closes a late stream", async () => {
    const [caller, reply, cancel] = [new AbortController(), deferred(), vi.fn()];
    const sent = create(() => reply.promise).send("a.b", 0, caller);
    caller.abort("stop");
    expect(await rejectionOf(sent)).toBe("stop");
    reply.resolve({ ok: true, value: new ReadableStream({ cancel }) });
    await vi.waitFor(() => expect(cancel).toHaveBeenCalled());
  });

  it("needs a transport", () => {
    expect(thrownBy(() => create("/rpc")).message).toContain("needs a transport");
  });
});
