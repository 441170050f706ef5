// One module and one set of tests, run with the module local, behind HTTP and behind NATS.
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { validate } from "busmap/middleware";
import { expect, it, vi } from "vitest";
import { z } from "zod";
import { deferred, throwing } from "../support.js";

export const RICH_VALUE = {
  date: new Date("2026-01-02T03:04:05.678Z"),
  map: new Map([[{ id: 1 }, new Set([1n, -0])]]),
  big: 2n ** 80n,
  missing: undefined,
  list: [undefined, Number.NaN, Number.NEGATIVE_INFINITY],
  bytes: new Uint8Array([0, 255]),
  text: "Zoë 学生 😀 \r\n\u2028 </script>",
};

export function createService() {
  const bus = createBus();
  const waits = [];
  const onError = vi.fn();
  const Named = z.object({ name: z.string() });
  bus.use("student.add", validate({ payload: Named }));
  bus.module("student", {
    add: ({ name }) => ({ id: 1, name }),
    echo: (payload) => payload,
    taken: (data, call) => Promise.reject(call.fail("TAKEN", data)),
    broken: throwing(new Error("db-password")),
    context: (_, call) => call.context,
    unsendable: () => ({ rows: [{ format() {} }] }),
    wait(_, { signal }) {
      const wait = { signal, ...deferred() };
      waits.push(wait);
      signal?.addEventListener("abort", () => wait.reject(signal.reason));
      return wait.promise;
    },
  });
  bus.handle("学生.添加/?#%", () => "odd name");
  const expose = { "student.*": unchecked, "student.add": Named, "学生.*": unchecked };
  return { bus, waits, onError, gateway: createGateway(bus, { expose, onError }) };
}

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 20_000, interval: 10 });

/** `current()` gives `{ client, service }` for the running test. */
export function testCallSites(current) {
  it("gives a result", async () => {
    expect(await current().client.send("student.add", { name: "Ada" })).toEqual({
      id: 1,
      name: "Ada",
    });
  });

  it.each([RICH_VALUE, undefined, null, "", 0, -0, false, [], new Uint8Array(), 1n])(
    "carries the value %#",
    async (value) => {
      expect(await current().client.send("student.echo", value)).toStrictEqual(value);
    },
  );

  it("carries a name outside ASCII, with URL syntax in it", async () => {
    expect(await current().client.send("学生.添加/?#%")).toBe("odd name");
  });

  it("gives a declared error with its data", async () => {
    const { error } = await current().client.trySend("student.taken", RICH_VALUE);
    expect(error).toMatchObject({ code: "TAKEN", command: "student.taken" });
    expect(error.data).toStrictEqual(RICH_VALUE);
  });

  it("gives INVALID_PAYLOAD with its issues", async () => {
    expect((await current().client.trySend("student.add", { name: 1 })).error).toMatchObject({
      code: "INVALID_PAYLOAD",
      data: { issues: [{ path: ["name"] }] },
    });
  });

  it("gives HANDLER_FAILED", async () => {
    const { error } = await current().client.trySend("student.broken");
    expect(error).toMatchObject({
      code: "HANDLER_FAILED",
      message: expect.not.stringContaining("db-password"),
    });
  });

  it("brings an abort to the handler's signal", async () => {
    const { client, service } = current();
    const controller = new AbortController();
    const call = client.send("student.wait", undefined, controller);
    await eventually(() => expect(service.waits).toHaveLength(1));
    controller.abort("stop");
    await expect(call).rejects.toBe("stop");
    await eventually(() => expect(service.waits[0].signal.aborted).toBe(true));
    expect(service.onError).not.toHaveBeenCalled();
  });
}

/** What holds of every transport, but not of a local module. */
export function testWireLimits(current) {
  it("names the path of a payload that cannot cross", async () => {
    expect(
      (await current().client.trySend("student.echo", { at: [new URL("http://localhost")] })).error,
    ).toMatchObject({
      code: "INVALID_PAYLOAD",
      message: expect.stringContaining('at "at.0": "an instance of URL cannot be sent"'),
    });
  });

  it("names the path of a result that cannot cross", async () => {
    const { client, service } = current();
    const { error } = await client.trySend("student.unsendable");
    expect(error).toMatchObject({
      code: "INVALID_RESULT",
      message: expect.stringContaining("rows.0.format"),
    });
    expect(service.onError).toHaveBeenCalledOnce();
  });

  it("keeps the caller's context at home", async () => {
    expect(
      await current().client.send("student.context", undefined, { context: { admin: true } }),
    ).toEqual({});
  });
}
