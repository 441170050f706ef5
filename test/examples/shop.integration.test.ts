import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { openShop } from "../../examples/shop/app.js";
import { ADMIN, openDatabase } from "../../examples/shop/database.js";
import { launchBrowser } from "../browser.js";
import { root, startTypeScript } from "../processes.js";
import { drain, freePort } from "../support.js";
import { clientWith, orderOf, PASSWORD, signedInAs } from "./shop-client.js";

function dataFolder() {
  const folder = mkdtempSync(join(tmpdir(), "busmap-shop-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

const outboxOf = async (db) => (await db.query("SELECT * FROM outbox")).rows;

it("on SIGTERM, ends an open stream, finishes a mail, and exits by itself", async () => {
  const [DATA, PORT] = [dataFolder(), `${await freePort()}`];
  const url = `http://127.0.0.1:${PORT}`;
  const shop = await startTypeScript("test/examples/shop-slow-mail.ts", { PORT, DATA });
  onTestFinished(() => shop.stop());
  let printed = "";
  shop.child.stdout.on("data", (text) => {
    printed += text;
  });
  const admin = await signedInAs(url, ADMIN);
  const orders = await clientWith(url, admin.cookie()).send("live.orders");
  await admin("order.place", orderOf({ kettle: 1 }));
  expect((await orders.next()).value.id).toBe(1);
  await vi.waitFor(() => expect(printed).toBe("sending\n"), 20_000);

  const [exit, rest] = await Promise.all([shop.stop("SIGTERM"), drain(orders)]);
  expect([exit, rest.error.code]).toEqual([[0, null], "UNAVAILABLE"]);
  const db = await openDatabase(PASSWORD, DATA);
  expect(await outboxOf(db)).toEqual([]);
  expect(printed).toBe("sending\nsent: Order 1 is confirmed\n");
  await db.close();
});

it("mails an order whose process was killed between the commit and the delivery", async () => {
  const DATA = dataFolder();
  const crashed = spawnSync(process.execPath, ["--import", "tsx", "test/examples/shop-crash.ts"], {
    cwd: root,
    env: { ...process.env, DATA },
  });
  expect([crashed.signal, `${crashed.stderr}`]).toEqual(["SIGKILL", ""]);

  const db = await openDatabase(PASSWORD, DATA);
  const sendMail = vi.fn();
  const shop = openShop(db, sendMail);
  await vi.waitFor(async () => expect(await outboxOf(db)).toEqual([]), 20_000);
  await shop.close();
  expect(sendMail.mock.calls).toEqual([[{ to: ADMIN, subject: "Order 1 is confirmed" }]]);
  expect(await shop.bus.send("stock.list")).toContainEqual({ sku: "kettle", quantity: 3 });
  await db.close();
});

describe("in Chromium", () => {
  let url, server, browser;

  beforeAll(async () => {
    const PORT = `${await freePort()}`;
    url = `http://127.0.0.1:${PORT}`;
    [server, browser] = await Promise.all([
      startTypeScript("examples/shop/main.ts", { PORT, ADMIN_PASSWORD: PASSWORD }),
      launchBrowser(),
    ]);
  }, 120_000);

  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  /** A page that may ask for nothing but the shop's own files, and throw nothing. */
  async function open(path) {
    const page = await browser.newPage();
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    await page.route(
      (asked) => asked.origin !== url,
      (route) => route.abort(void problems.push(route.request().url())),
    );
    onTestFinished(() => page.close().then(() => expect(problems).toEqual([])));
    await page.goto(url + path);
    return page;
  }

  it("the shop does not print a password that came from the environment", () => {
    expect(server.greeting).toContain(ADMIN);
    expect(server.greeting).not.toContain(PASSWORD);
  });

  it("the reference page lists the exposed commands, and makes a call", async () => {
    const page = await open("/reference.html");
    await page.getByText("What is in stock").click();
    await page.getByRole("button", { name: "Try it out" }).click();
    await page.getByRole("button", { name: "Execute" }).click();
    const body = await page
      .locator(".live-responses-table .highlight-code code")
      .first()
      .innerText();
    expect(JSON.parse(body)).toContainEqual({ sku: "teapot", quantity: 1 });
    const paths = await page.locator(".opblock-summary-path").allInnerTexts();
    expect(paths).toHaveLength(9);
    const methods = await page.locator(".opblock-summary-method").allInnerTexts();
    expect(paths.map((path, index) => `${methods[index]} ${path}`)).toEqual(
      expect.arrayContaining(["GET /stock", "PUT /stock/{sku}", "POST /orders", "GET /orders"]),
    );
    expect(paths.join()).not.toMatch(/reserve|mail|outbox/);
  });

  it("the live page shows a placed order without a reload, and not one that failed", async () => {
    const page = await open("/");
    await page.getByLabel("Password").fill(PASSWORD);
    await page.getByRole("button", { name: "Sign in" }).click();
    await page.getByText("Waiting for orders.").waitFor();

    const customer = await signedInAs(url, "customer@shop.example");
    await customer("order.place", orderOf({ kettle: 1, teapot: 9 }));
    const { value } = await customer("order.place", orderOf({ kettle: 2 }));
    await page.getByRole("listitem").waitFor();
    expect(await page.getByRole("listitem").allInnerTexts()).toEqual([
      `Order ${value.id}: 2 × kettle for customer@shop.example`,
    ]);
  });
});
