import { expect, it } from "vitest";
import { arrivedBuffer, eventually, RICH_VALUE } from "./peers.js";

/**
 * What holds of a call over any transport. `start()` gives `{ client, signals }`, where the client
 * sends the header `user: ada` and the server puts it in the context.
 */
export function testCalls(pair, start, richValue = RICH_VALUE) {
  const errorOf = async (...call) => (await (await start()).client.trySend(...call)).error;

  it("carries every kind of value, there and back", async () => {
    const { client } = await start();
    for (const value of [{ plain: [1, "a"] }, richValue, undefined, null, "", -0, 1n])
      expect(await client.send("student.echo", value)).toStrictEqual(value);
  });

  it("carries the bytes of a Buffer, in a payload and in a result", async () => {
    const { client } = await start();
    const echoed = await client.send("student.echo", Buffer.from("hi"));
    const { buffer } = await client.send("student.bytes");
    expect([echoed, buffer]).toStrictEqual(Array(2).fill(arrivedBuffer(pair())));
  });

  it("carries a header, and a name with URL syntax in it", async () => {
    const { client } = await start();
    expect(await client.send("student.user")).toBe("ada");
    expect(await client.send("学生.添加/?#%")).toBe("odd name");
  });

  it("gives a declared error with its data", async () => {
    const error = await errorOf("student.taken", richValue);
    expect(error).toMatchObject({ code: "TAKEN", command: "student.taken" });
    expect(error.data).toStrictEqual(richValue);
  });

  it.each([1, 500])("gives INVALID_PAYLOAD with issues, for %i mistakes", async (length) => {
    const error = await errorOf("student.add", { names: Array.from({ length }, () => 0) });
    expect(error.code).toBe("INVALID_PAYLOAD");
    expect(error.data.issues[0]).toEqual({ path: ["names", 0], message: expect.any(String) });
  });

  it.each([
    ["HANDLER_FAILED", "student.broken"],
    ["INVALID_RESULT", "student.unsendable"],
    ["UNAVAILABLE", "student.busy"],
  ])("gives the server's %s", async (code, name) => {
    const error = await errorOf(name);
    expect(error).toMatchObject({ code, command: name });
    // Only an answer that the client failed to recognise has a status.
    expect(error.data?.status).toBeUndefined();
    expect(error.message).not.toContain("db-password");
  });

  it("brings an abort to the handler's signal", async () => {
    const { client, signals } = await start();
    const controller = new AbortController();
    const call = client.send("student.wait", undefined, { signal: controller.signal });
    await eventually(() => expect(signals).toHaveLength(1));
    controller.abort("stop");
    await expect(call).rejects.toBe("stop");
    await eventually(() => expect(signals[0].aborted).toBe(true));
  });
}
