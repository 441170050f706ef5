import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { root, runTypeScript, startTypeScript } from "../processes.js";

const ok = (value) => `200 {"ok":true,"value":${JSON.stringify(value)}}`;
const failed = (status, code, message) =>
  `${status} ${JSON.stringify({ ok: false, error: { code, message } })}`;
const ENROLLED = ["Ada joined in 2026", "Nobody is banned", "processes that answered: 1"];
const lines = (text) => text.trimEnd().split("\n");

describe.concurrent("through the built package", () => {
  it.each(
    Object.entries({
      start: [
        "Modules and commands",
        "by name: { id: 1, name: 'Ada' }",
        "by two names: { id: 1, name: 'Dr Grace' }",
        "by two numbers: { ok: true, value: true }",
        "registered twice: DUPLICATE_HANDLER student.add",
        "",
        "Validation, logging, events and declared errors",
        "event: welcome, Ada",
        "log: student.add ok",
        "added: { id: 1, name: 'Ada' }",
        "log: student.add TAKEN",
        "taken by student 1",
        "log: student.add INVALID_PAYLOAD",
        "invalid at [ 'name' ]",
      ],
      "routing/business-codes/main": [
        "DC Customers",
        "ORD Orders",
        "ORD2 Orders",
        ok("customer 7"),
        ok("order 7"),
        failed(404, "NO_HANDLER", '"business." has no handler. Check the name.'),
        failed(404, "NO_HANDLER", '"business.PROD" has no handler. Check the name.'),
        "logged: business.ORD Error: The orders database is down",
        failed(500, "HANDLER_FAILED", `"business.ORD" failed. See the server's log.`),
      ],
      "routing/order-types": ["normal 900", "group 300", "promotion 850"],
      "routing/one-handler-per-command": ["Lamp at 1999", "LIGHTING", "report 342 of 300"],
      "strategies/by-run-time-key": [
        "vip 80",
        "normal 100",
        "robot undefined",
        "wheels 2",
        "located within 500 m",
        `math.add ${ok(9)}`,
        `math.subtract ${ok(3)}`,
        `math.multiply ${ok(18)}`,
        `math.divide ${ok(2)}`,
        `airline.klm ${ok("Amsterdam")}`,
        `airline.unknown ${ok("N.A")}`,
        `source.MYSQL ${ok("rows")}`,
      ],
      "strategies/outside-codes": [
        "00000001 250 by Alipay",
        "00000002 250 by WeChat",
        "00000003 250 by card",
        "00000004 NO_HANDLER",
      ],
      "strategies/mapped-key": [
        `north ${ok("red")}`,
        `south ${ok("red")}`,
        `east ${ok("green")}`,
        `west ${ok("amber")}`,
        `moon ${failed(400, "BAD_REQUEST", "No such mine.")}`,
      ],
      "strategies/by-predicate": [
        "500 cents",
        "20 points",
        "coupon SPRING",
        "thank you",
        "held for review",
        "guest 200",
        "agency 400",
      ],
      "strategies/by-configuration": ["new.txt in the cloud", "old.txt on disk"],
      "strategies/ask-everyone": [
        "squares answered",
        "circles answered",
        "[ 'red circle', 'red square' ]",
        "[ 'too short', 'no digit' ]",
        "[ 12, 5 ]",
        "[]",
      ],
      "wiring/default-and-override": [
        "library -> library",
        "library then app -> app",
        "app then library -> app",
        "test",
        "customer",
        "region",
        "app",
      ],
      "wiring/lazy-and-scoped": [
        "scanned",
        "built DailyReport",
        "from postgres for a request",
        "from postgres for a timer",
        "job 1 job 2",
      ],
      "pipeline/event-filters": ["order.placed 500", "order.cancelled -"],
      "pipeline/advice": [
        "calling account.summary",
        "calling account.balance",
        "calling account.summary",
        "calling history.page",
        "Ada has 42",
        "LOGIN_REQUIRED",
        "OUT_OF_RANGE",
      ],
      "distributed/local": ENROLLED,
    }),
  )("%s prints its results", async (example, expected) => {
    expect(lines(await runTypeScript(`examples/${example}.ts`))).toEqual(expected);
  });

  it("the HTTP server answers the same call sites", async () => {
    const server = await startTypeScript("examples/distributed/http-server.ts", { PORT: "0" });
    try {
      const [url] = server.greeting.match(/http\S+/);
      expect(lines(await runTypeScript("examples/distributed/http-client.ts", [url]))).toEqual(
        ENROLLED,
      );
    } finally {
      await server.stop();
    }
  });
});

it("no example holds a cast, any, a switch or a silenced error", () => {
  const files = readdirSync(`${root}examples`, { recursive: true }).filter((file) =>
    file.endsWith(".ts"),
  );
  expect(files.length).toBeGreaterThan(20);
  for (const file of files) {
    const code = readFileSync(`${root}examples/${file}`, "utf8").replace(
      /^import .*|\/\/ [^@].*|\/\*\*.*/gm,
      "",
    );
    expect(code, file).not.toMatch(/\b(as|any|switch)\b|@ts-/);
  }
});
