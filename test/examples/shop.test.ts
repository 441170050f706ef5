import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { openShop } from "../../examples/shop/app.js";
import { ADMIN, openDatabase } from "../../examples/shop/database.js";
import { createServer } from "../../examples/shop/server.js";
import { root } from "../processes.js";
import { browserOf, orderOf, PASSWORD, signedInAs } from "./shop-client.js";

const EMAIL = "customer@shop.example";
const sendMail = vi.fn();
let db, server, url, admin, customer;

beforeAll(async () => {
  db = await openDatabase(PASSWORD);
  server = createServer(await openShop(db, sendMail)).listen(0, "127.0.0.1");
  await once(server, "listening");
  url = `http://127.0.0.1:${server.address().port}`;
  [admin, customer] = await Promise.all([signedInAs(url, ADMIN), signedInAs(url, EMAIL)]);
}, 180_000);

afterAll(async () => {
  server.closeAllConnections();
  server.close();
  await db.close();
});

const count = async (table) => (await db.query(`SELECT * FROM ${table}`)).rows.length;
const delivered = () => vi.waitFor(async () => expect(await count("outbox")).toBe(0), 10_000);
const stock = async () => (await customer("stock.list")).value.map(({ quantity }) => quantity);

beforeEach(async () => {
  await delivered();
  await db.exec("DELETE FROM orders");
  await admin("stock.set", { sku: "kettle", quantity: 5 });
  await admin("stock.set", { sku: "teapot", quantity: 1 });
  sendMail.mockReset();
});

it("signs in with a cookie, and gives away no hash", async () => {
  const call = browserOf(url);
  const user = { status: 200, ok: true, value: { email: EMAIL, role: "customer" } };
  expect((await call("user.login", { email: EMAIL, password: "wrong password" })).status).toBe(401);
  expect((await call("user.me")).status).toBe(401);
  expect(await call("user.login", { email: EMAIL, password: PASSWORD })).toEqual(user);
  expect(await call("user.me")).toEqual(user);
});

it("answers declared errors with 401, 403 and 409, and hides the inner commands", async () => {
  const level = { sku: "kettle", quantity: 0 };
  const answers = [
    await browserOf(url)("order.place", orderOf({ kettle: 1 })),
    await browserOf(url)("stock.set", level),
    await customer("stock.set", level),
    await customer("live.orders"),
    await customer("user.register", { email: ADMIN, password: PASSWORD }),
    await customer("order.place", orderOf({ kettle: -1 })),
    await admin("stock.reserve", { sku: "kettle", quantity: 1 }),
    await admin("outbox.waiting"),
  ];
  expect(answers.map(({ status, error }) => `${status} ${error.code}`)).toEqual([
    "401 UNAUTHORIZED",
    "401 UNAUTHORIZED",
    "403 FORBIDDEN",
    "403 FORBIDDEN",
    "409 TAKEN",
    "400 INVALID_PAYLOAD",
    "404 NO_HANDLER",
    "404 NO_HANDLER",
  ]);
  expect(await stock()).toEqual([5, 1]);
});

it("places an order, and then mails its customer", async () => {
  const { value: order } = await customer("order.place", orderOf({ kettle: 2, teapot: 1 }));
  await delivered();
  expect(sendMail.mock.calls).toEqual([[{ to: EMAIL, subject: `Order ${order.id} is confirmed` }]]);
  expect(await stock()).toEqual([3, 0]);
  expect([(await customer("order.list")).value, (await admin("order.list")).value]).toEqual([
    [order],
    [],
  ]);
});

it("rolls an order back whole when one line is short, and sends no mail", async () => {
  expect(await customer("order.place", orderOf({ kettle: 2, teapot: 2 }))).toMatchObject({
    status: 409,
    error: { code: "OUT_OF_STOCK", data: { sku: "teapot", left: 1 } },
  });
  expect([await stock(), await count("orders"), await count("outbox")]).toEqual([[5, 1], 0, 0]);
  expect(sendMail).not.toHaveBeenCalled();
});

it("sells the last item once to twenty concurrent orders", async () => {
  const orders = Array.from({ length: 20 }, () =>
    customer("order.place", orderOf({ kettle: 1, teapot: 1 })),
  );
  const statuses = (await Promise.all(orders)).map(({ status }) => status).sort();
  await delivered();
  expect(statuses).toEqual([200, ...Array(19).fill(409)]);
  expect([await stock(), await count("orders"), sendMail.mock.calls.length]).toEqual([
    [4, 0],
    1,
    1,
  ]);
});

it("keeps the order and its event when mail fails, and delivers it at the next start", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  sendMail.mockRejectedValueOnce(new Error("The mail server is down"));
  expect((await customer("order.place", orderOf({ kettle: 1 }))).status).toBe(200);
  await vi.waitFor(() => expect(printed).toHaveBeenCalledOnce(), 10_000);
  expect([await count("orders"), await count("outbox")]).toEqual([1, 1]);
  await openShop(db, sendMail);
  await delivered();
  expect(sendMail).toHaveBeenCalledTimes(2);
});

describe("its source", () => {
  const folder = `${root}examples/shop`;
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  const read = (file) => readFileSync(join(folder, file), "utf8");
  const codeOf = (file) => read(file).replace(/^import [^;]*;|^\s*(\/\/|\/\*).*/gm, "");

  it("has no cast, any or non-null assertion", () => {
    for (const file of files) {
      const code = codeOf(file).replace(/"[^"\n]*"|`[^`]*`/g, "");
      expect(code, file).not.toMatch(/\b(as|any)\b|[\w)\]]!(?!=)/);
    }
  });

  it("has no import cycle", () => {
    const visit = (file, path) => {
      expect(path).not.toContain(file);
      for (const [, target] of read(file).matchAll(/from "(\..*)\.js"/g))
        visit(join(dirname(file), `${target}.ts`), [...path, file]);
    };
    visit("main.ts", []);
  });

  it("is wired in under 60 lines of code, imports aside", () => {
    const lines = ["app.ts", "server.ts", "main.ts"].flatMap((file) => codeOf(file).split("\n"));
    expect(lines.filter((line) => line.trim()).length).toBeLessThan(60);
  });
});
