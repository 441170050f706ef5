import { Decimal } from "decimal.js";
import { expect, it } from "vitest";
import { throwing } from "../support.js";
import { RICH_VALUE } from "./call-sites.js";
import { echo, MAX_BYTES } from "./conformance-setup.js";
import { INVOICE, isInvoice, types } from "./custom-types.js";

export const VALUES = [
  RICH_VALUE,
  { buffer: Buffer.from("hi"), view: new Uint8Array([1, 2, 3]).subarray(1) },
  ...[
    undefined,
    null,
    "",
    "\ud800",
    "data: a\n\nevent: end\n\n",
    0,
    -0,
    false,
    [],
    new Uint8Array(),
    1n,
  ],
];

const nested = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));
const naming = (code, text) => ({ code, message: expect.stringContaining(text) });

export function testValues(connect) {
  it("carries every built-in kind of value, both ways", async () => {
    const { client } = await connect({ echo });
    for (const value of VALUES) expect(await client.send("test.echo", value)).toStrictEqual(value);
  });

  it("leaves a symbol key out", async () => {
    const row = { id: 1, [Symbol("row")]: () => {} };
    const { client } = await connect({ both: (payload) => [Reflect.ownKeys(payload), row, 1n] });
    expect(await client.send("test.both", row)).toStrictEqual([["id"], { id: 1 }, 1n]);
  });

  it("names the path of a payload or a result that cannot cross", async () => {
    const { errorOf, onError } = await connect({ rows: () => ({ rows: [{ format() {} }] }) });
    expect(await errorOf("test.rows", { at: [new URL("http://localhost")] })).toMatchObject(
      naming("INVALID_PAYLOAD", 'at "at.0": "an instance of URL cannot be sent"'),
    );
    expect(await errorOf("test.rows", JSON.parse('{"__proto__":1}'))).toMatchObject(
      naming("INVALID_PAYLOAD", "__proto__"),
    );
    expect(await errorOf("test.rows")).toMatchObject(naming("INVALID_RESULT", "rows.0.format"));
    expect(onError).toHaveBeenCalledOnce();
  });

  it("takes 128 levels and no more", async () => {
    const { client, errorOf } = await connect({
      echo,
      deeper: (payload) => [payload],
      fail: (data, call) => Promise.reject(call.fail("NO", data)),
    });
    expect(await client.send("test.echo", nested(128))).toEqual(nested(128));
    expect((await errorOf("test.fail", nested(128))).data).toEqual(nested(128));
    expect((await errorOf("test.echo", nested(129))).code).toBe("TOO_LARGE");
    expect((await errorOf("test.deeper", nested(128))).code).toBe("INVALID_RESULT");
  });

  it("holds payloads and results to the size limit, shared rows included, and goes on", async () => {
    const text = "x".repeat(MAX_BYTES + 1);
    // 70 MB, written out.
    const shared = Array(700).fill(new Uint8Array(100_000));
    const { client, errorOf, hasNoSizeLimit } = await connect({
      take() {},
      text: () => text,
      shared: () => shared,
      echo,
    });
    for (const call of [["test.take", text], ["test.take", shared], ["test.text"], ["test.shared"]])
      expect((await errorOf(...call))?.code, call[0]).toBe(
        hasNoSizeLimit ? undefined : "TOO_LARGE",
      );
    const fitting = text.slice(1000);
    expect(await client.send("test.echo", fitting)).toBe(fitting);
  });

  it("carries custom types in a payload, a result and an error's data", async () => {
    const { client, errorOf } = await connect(
      { echo, isInvoice, fail: (data, call) => Promise.reject(call.fail("UNPAID", data)) },
      { server: { types }, client: { types } },
    );
    expect(await client.send("test.isInvoice", INVOICE)).toBe(true);
    expect(await client.send("test.echo", INVOICE)).toSatisfy(isInvoice);
    expect((await errorOf("test.fail", INVOICE)).data).toSatisfy(isInvoice);
  });

  it.each([
    ["lacks", undefined],
    ["refuses", { Decimal: { ...types.Decimal, decode: throwing(new Error("secret")) } }],
  ])("names a type that the server or the client %s", async (_, readers) => {
    const handlers = { price: () => new Decimal(1) };
    const atServer = await connect(handlers, { server: { types: readers }, client: { types } });
    const atClient = await connect(handlers, { server: { types }, client: { types: readers } });
    for (const error of [
      await atServer.errorOf("test.price", new Decimal(1)),
      await atClient.errorOf("test.price"),
    ]) {
      expect(error).toMatchObject({ ...naming("BAD_REQUEST", '"Decimal"'), command: "test.price" });
      expect(error.message).not.toContain("secret");
    }
    expect(atServer.signals).toEqual([]);
  });

  it.each(["server", "client"])(
    "refuses a built-in tag as a type's name at the %s",
    async (end) => {
      await expect(
        connect({ echo }, { [end]: { types: { Date: types.Decimal } } }),
      ).rejects.toMatchObject(naming("INVALID_ARGUMENT", '"Date"'));
    },
  );
}
