import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createBus } from "busmap";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { openShop } from "../../examples/shop/app.js";
import { ADMIN, openDatabase, setAdminPassword } from "../../examples/shop/database.js";
import { createLive } from "../../examples/shop/live/handlers.js";
import { createServer } from "../../examples/shop/server.js";
import { hashPassword, matchesHash } from "../../examples/shop/user/passwords.js";
import { root } from "../processes.js";
import { callerOf } from "../routes/support.js";
import { deferred, drain, rejectionOf, thrownBy } from "../support.js";
import { browserOf, clientWith, orderOf, PASSWORD, signedInAs } from "./shop-client.js";

const EMAIL = "customer@shop.example";
const sendMail = vi.fn();
let db, shop, server, url, admin, customer;

beforeAll(async () => {
  db = await openDatabase(PASSWORD);
  shop = openShop(db, sendMail);
  server = createServer(shop).listen(0, "127.0.0.1");
  await once(server, "listening");
  url = `http://127.0.0.1:${server.address().port}`;
  [admin, customer] = await Promise.all([signedInAs(url, ADMIN), signedInAs(url, EMAIL)]);
}, 180_000);

afterAll(async () => {
  server.closeAllConnections();
  server.close();
  await shop.close();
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

it("serves the stock and the orders on routes, behind the same sign-in", async () => {
  const call = callerOf(`${url}/api`);
  const as = (user) => ({ "content-type": "application/json", cookie: user.cookie() });
  expect((await call("GET /orders")).status).toBe(401);
  expect((await call("PUT /stock/kettle", { quantity: 2 }, as(customer))).status).toBe(403);
  expect((await call("PUT /stock/kettle", { quantity: 2 }, as(admin))).status).toBe(204);

  const placed = await call("POST /orders", orderOf({ kettle: 2 }), as(customer));
  expect(placed).toMatchObject({ status: 201, body: { email: EMAIL } });
  expect((await call("GET /orders", undefined, as(customer))).body).toEqual([placed.body]);
  expect((await call("GET /stock")).body).toContainEqual({ sku: "kettle", quantity: 0 });
  expect(await call("POST /orders", orderOf({ kettle: 1 }), as(customer))).toMatchObject({
    status: 409,
    body: { code: "OUT_OF_STOCK", data: { sku: "kettle", left: 0 } },
  });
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
    await admin("outbox.deliver"),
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

it("places an order, and then delivers each kind of event that it caused", async () => {
  const { value: order } = await customer("order.place", orderOf({ kettle: 2, teapot: 1 }));
  await delivered();
  expect(sendMail.mock.calls).toEqual([
    [{ to: EMAIL, subject: `Order ${order.id} is confirmed` }],
    [{ to: ADMIN, subject: "Sold out: teapot" }],
  ]);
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
    2,
  ]);
});

it("keeps the order and its event when mail fails, and tries again by itself", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  sendMail.mockRejectedValueOnce(new Error("The mail server is down"));
  expect((await customer("order.place", orderOf({ kettle: 1 }))).status).toBe(200);
  await delivered();
  expect([await count("orders"), printed.mock.calls.length]).toEqual([1, 1]);
  expect(sendMail).toHaveBeenCalledTimes(2);
});

it("serves other calls and other mail while one mail is slow, and sends that one once", async () => {
  const slow = deferred();
  sendMail.mockReturnValueOnce(slow.promise);
  await customer("order.place", orderOf({ kettle: 1 }));
  await vi.waitFor(() => expect(sendMail).toHaveBeenCalledOnce(), 10_000);
  await db.exec("UPDATE outbox SET due_at = now()");
  await customer("order.place", orderOf({ kettle: 1 }));
  await vi.waitFor(async () => expect(await count("outbox")).toBe(1), 10_000);
  slow.resolve();
  await delivered();
  expect(sendMail).toHaveBeenCalledTimes(2);
});

it("locks the rows of an order in one order, whatever the request's", async () => {
  const locked = [];
  onTestFinished(
    shop.bus.use("stock.reserve", (call, next) => next(void locked.push(call.payload.sku))),
  );
  await customer("order.place", orderOf({ teapot: 1, kettle: 1 }));
  expect(locked).toEqual(["kettle", "teapot"]);
});

it("keeps one account for an address, in any letter case", async () => {
  const call = browserOf(url);
  const credentials = { email: "Admin@Shop.example", password: PASSWORD };
  expect((await call("user.register", credentials)).error.code).toBe("TAKEN");
  expect((await call("user.login", credentials)).value.email).toBe(ADMIN);
});

it("hashes a password off the main thread", async () => {
  const hashing = hashPassword(PASSWORD);
  // Work on another thread cannot end before this thread has returned to its event loop.
  expect(await Promise.race([hashing, Promise.resolve("still running")])).toBe("still running");
  expect(await matchesHash(PASSWORD, await hashing)).toBe(true);
});

it("runs only the commands that write stock in a transaction", async () => {
  const transaction = vi.spyOn(db, "transaction");
  onTestFinished(() => transaction.mockRestore());
  const call = await signedInAs(url, ADMIN);
  await (await clientWith(url, call.cookie()).send("live.orders")).return();
  expect(transaction).not.toHaveBeenCalled();
  await call("stock.set", { sku: "kettle", quantity: 1 });
  expect(transaction).toHaveBeenCalledOnce();
});

it.each(["order.list", "stock.set"])("refuses a handler for %s that skips the login", (name) => {
  expect(thrownBy(() => shop.bus.handle(name, () => [], { override: true })).code).toBe(
    "INVALID_ARGUMENT",
  );
});

describe("a session", () => {
  it("is stored only as a hash of its token", async () => {
    const { rows } = await db.query("SELECT * FROM sessions");
    expect(rows).not.toEqual([]);
    expect(JSON.stringify(rows)).not.toContain(customer.cookie().replace("session=", ""));
  });

  it("outlives a restart with the same password", async () => {
    await setAdminPassword(db, PASSWORD);
    expect((await admin("user.me")).status).toBe(200);
  });

  it.each([
    ["a logout", (call) => call("user.logout")],
    ["its expiry", () => db.sql`UPDATE sessions SET expires_at = now() WHERE email = ${ADMIN}`],
    ["its deletion", () => db.sql`DELETE FROM sessions WHERE email = ${ADMIN}`],
    ["a new password", () => setAdminPassword(db, "another password")],
  ])("ends with %s, and so does its stream", async (_, end) => {
    onTestFinished(async () => {
      await setAdminPassword(db, PASSWORD);
      admin = await signedInAs(url, ADMIN);
    });
    const call = await signedInAs(url, ADMIN);
    const client = clientWith(url, call.cookie());
    const [busy, orders] = [await client.send("live.orders"), orderOf({ kettle: 1 })];
    const { value: order } = await customer("order.place", orders);
    expect((await busy.next()).value).toEqual(order);
    await end(call);
    await customer("order.place", orders);
    expect(await drain(busy)).toMatchObject({ items: [], error: { code: "UNAUTHORIZED" } });
    expect((await rejectionOf(client.send("user.me"))).code).toBe("UNAUTHORIZED");
  });

  it("that ends closes a stream that has nothing to send", async () => {
    const call = await signedInAs(url, ADMIN);
    const idle = await clientWith(url, call.cookie()).send("live.orders");
    await call("user.logout");
    expect((await drain(idle)).error.code).toBe("UNAUTHORIZED");
  });
});

it("the live stream ends at once if its caller left before the first read", async () => {
  const stream = createLive(createBus()).orders(undefined, { signal: AbortSignal.abort("left") });
  await expect(stream.next()).rejects.toBe("left");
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
});
