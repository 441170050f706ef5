// The part of the conformance suite that covers prototypes, binary types and colliding keys.
import { expect, it } from "vitest";
import { drain } from "../support.js";
import { echo } from "../transports/conformance-setup.js";
import { BINARY_VALUES, collidingBigints, exactly, withoutPrototype } from "./values.js";

const bytesOf = (value) => [
  value.constructor,
  ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : Buffer.from(value),
];

/** Returns a value as it arrives in a result, in an error's data and in a stream item. */
async function returnedBy(connect, value) {
  const { client, errorOf } = await connect({
    echo,
    fail: (data, call) => Promise.reject(call.fail("NO", data)),
    async *stream(item) {
      yield item;
    },
  });
  const { items } = await drain(await client.send("test.stream", value));
  return [
    await client.send("test.echo", value),
    (await errorOf("test.fail", value)).data,
    items[0],
  ];
}

export function testWireValues(connect) {
  it("delivers each binary type as itself, and only its visible bytes", async () => {
    for (const received of await returnedBy(connect, BINARY_VALUES)) {
      expect(received.map(bytesOf)).toEqual(BINARY_VALUES.map(bytesOf));
      for (const value of received)
        expect((value.buffer ?? value).byteLength).toBe(value.byteLength);
    }
  });

  it.each([1, new Date(0)])("adds no prototype to an object that is beside %o", async (beside) => {
    const value = { table: withoutPrototype({ a: withoutPrototype({}), b: {} }), beside };
    for (const received of await returnedBy(connect, value))
      expect(exactly(received)).toEqual(exactly(value));
  });

  it("refuses a Set whose keys collide, as a payload and as a result", async () => {
    const ids = new Set(collidingBigints(4500));
    const { errorOf } = await connect({ ids: () => ids });
    expect((await errorOf("test.ids", ids)).code).toBe("INVALID_PAYLOAD");
    expect((await errorOf("test.ids")).code).toBe("INVALID_RESULT");
  });
}
