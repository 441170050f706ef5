import { describe, expect, it } from "vitest";
import { open } from "./language-service.js";

const NAMES = [
  "order.process",
  "pay.alipay",
  "pay.card",
  "pay.wechat",
  "student.add",
  "student.delete",
  "student.list",
  "teacher.add",
];
const IN_MAP = {
  file: "maps.ts",
  line: expect.stringContaining("add: { payload: { name: string }; result: Student"),
};

describe("completion", () => {
  it.each([
    ['bus.send("¦")', NAMES],
    ['bus.send("student.¦", {})', NAMES],
    ['bus.trySend("¦")', NAMES],
    ['bus.handle("¦")', NAMES],
    ['bus.handle("pay.card", (_, call) => call.send("¦"))', NAMES],
    ['bus.use("¦")', [...NAMES, "*", "order.*", "pay.*", "student.*", "teacher.*"].sort()],
    ['bus.send("student.add", { ¦ })', ["name"]],
    ['bus.send("order.process", { type: "group", ¦ })', ["amount", "members"]],
    ['bus.invoker("student", "¦")', ["add", "delete", "list"]],
    ['bus.module("student", { ¦ })', ["add", "delete", "list"]],
    ['scope(bus, "student.add", (_, next) => next()).module("student", { ¦ })', ["add"]],
    ["invokers(bus).¦", ["order", "pay", "student", "teacher"]],
    ["tryInvokers(bus).student.¦", ["add", "delete", "list"]],
    ['bus.emit("¦")', ["app.ready", "student.added", "student.deleted"]],
    ['bus.handle("student.add", (_, call) => { throw call.fail("¦") })', ["TAKEN"]],
  ])("in %s", (code, expected) => {
    expect(open(code).completions()).toEqual(expected);
  });
});

describe("hover", () => {
  it.each([
    [
      'bus.se¦nd("student.add", { name: "" })',
      /\(name: "student.add", payload: \{ name: string; \}, .*\) => Promise<Student>/,
    ],
    ['const ¦s = await bus.send("student.list")', /^const s: Student\[\]$/],
    ['const ¦o = await bus.trySend("student.add", { name: "" })', /value: Student;/],
    [
      'const ¦pay = bus.invoker("pay", "card")',
      /^const pay: \(payload: Payment, .*\) => Promise<Receipt>$/,
    ],
    [
      'bus.han¦dle("pay.card", () => receipt)',
      /handler: \(payload: Payment, .*\) => Awaitable<Receipt>/,
    ],
    [
      "invokers(bus).student.a¦dd",
      /^\(property\) add: \(payload: \{ name: string; \}, .*\) => Promise<Student>$/,
    ],
    ['bus.handle("pay.card", (¦p) => receipt)', /^\(parameter\) p: Payment$/],
    ['bus.handle("order.process", (¦p) => 1, { priority: 1 })', /^\(parameter\) p: Order$/],
    ['bus.on("student.added", (¦p) => {})', /^\(parameter\) p: Student$/],
  ])("in %s", (code, expected) => {
    expect(open(code).hover()).toMatch(expected);
  });
});

describe("a payload field", () => {
  it.each([
    'bus.send("student.add", { na¦me: "" })',
    'bus.handle("student.add", (p) => ({ id: 1, name: p.na¦me }))',
  ])("leads to the map from %s", (code) => {
    const editor = open(code);
    expect(editor.definitions()).toEqual([IN_MAP]);
    expect(editor.renames()).toEqual([
      IN_MAP,
      { file: "open-in-editor.ts", line: code.replace("¦", "") },
    ]);
  });
});
