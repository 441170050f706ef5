import { Console } from "node:console";
import { Writable } from "node:stream";
import { context, SpanStatusCode } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { createBus } from "busmap";
import { logger, trace } from "busmap/middleware";
import pino from "pino";
import { describe, expect, it, vi } from "vitest";
import winston from "winston";
import { throwing, tick } from "../support.js";

function busWith(middleware) {
  const bus = createBus();
  bus.use(middleware);
  bus.module("a", {
    fine: () => "done",
    declared: (payload, call) => Promise.reject(call.fail("TAKEN", payload)),
    broken: throwing(new Error("disk")),
    outer: (name, call) => tick().then(() => call.trySend(name)),
  });
  return bus;
}

function capture() {
  const lines = [];
  const write = (chunk, _, done) => done(void lines.push(`${chunk}`));
  return { lines, stream: new Writable({ write }) };
}

describe("logger", () => {
  it("writes one pino record for each call, without the payload", async () => {
    const { lines, stream } = capture();
    const bus = busWith(logger(pino(stream)));
    for (const name of ["a.fine", "a.declared", "a.broken"]) await bus.trySend(name, "secret");
    const duration = expect.any(Number);
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { level: 30, name: "a.fine", outcome: "ok", duration },
      { level: 50, name: "a.declared", outcome: "TAKEN", duration },
      {
        level: 50,
        name: "a.broken",
        outcome: "HANDLER_FAILED",
        duration,
        err: { message: "disk" },
      },
    ]);
    expect(lines.join("")).not.toContain("secret");
  });

  it.each([
    ["its own", (stream) => pino({ name: "app" }, stream)],
    ["a child's", (stream) => pino(stream).child({ name: "app" })],
  ])("leaves pino %s name", async (_, create) => {
    const { lines, stream } = capture();
    await busWith(logger(create(stream))).send("a.fine");
    expect(lines[0].match(/"name":/g)).toHaveLength(1);
    expect(JSON.parse(lines[0])).toMatchObject({ name: "app", command: "a.fine", outcome: "ok" });
  });

  it.each([
    ["logger", (root) => root],
    ["child", (root) => root.child({ part: "bus" })],
  ])("writes a message and the error to a winston %s", async (_, choose) => {
    const { lines, stream } = capture();
    const root = winston.createLogger({ transports: [new winston.transports.Stream({ stream })] });
    const bus = busWith(logger(choose(root)));
    bus.handle("a.caused", throwing(new TypeError("outer", { cause: new Error("inner") })));
    for (const name of ["a.fine", "a.caused"]) await bus.trySend(name);
    await vi.waitFor(() => expect(lines).toHaveLength(2));
    const stack = expect.stringContaining("observability.test");
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { level: "info", message: "command succeeded", name: "a.fine", outcome: "ok" },
      {
        level: "error",
        message: "command failed",
        err: { name: "TypeError", message: "outer", stack, cause: { message: "inner" } },
      },
    ]);
  });

  it("writes the payload when asked, and names as text, to a console", async () => {
    const { lines, stream } = capture();
    await busWith(logger(new Console(stream), { payload: true })).trySend("a.%s\nforged", "asked");
    expect(lines).toHaveLength(1);
    expect(lines[0]).toContain("'a.%s\\nforged'");
    expect(lines[0]).toContain("payload: 'asked'");
  });

  it.each([throwing("sink"), () => Promise.reject("sink")])(
    "reports the broken sink %#, and keeps the result",
    async (info) => {
      const logged = vi.spyOn(console, "error").mockImplementation(() => {});
      expect(await busWith(logger({ info, error() {} })).send("a.fine")).toBe("done");
      await tick();
      expect(logged).toHaveBeenCalledWith("sink", { name: "a.fine" });
      logged.mockRestore();
    },
  );
});

describe("trace", () => {
  it("nests the spans of concurrent calls under their own parents, and marks failures", async () => {
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    const exporter = new InMemorySpanExporter();
    const provider = new BasicTracerProvider({
      spanProcessors: [new SimpleSpanProcessor(exporter)],
    });
    const bus = busWith(trace(provider.getTracer("test")));
    await Promise.all([bus.send("a.outer", "a.fine"), bus.send("a.outer", "a.broken")]);
    await provider.forceFlush();

    const named = (name) => exporter.getFinishedSpans().filter((span) => span.name === name);
    const [[fine], [broken], outers] = ["a.fine", "a.broken", "a.outer"].map(named);
    expect([fine, broken].map((span) => span.parentSpanContext.spanId)).toEqual(
      outers.map((span) => span.spanContext().spanId),
    );
    expect(fine.attributes).toEqual({ "busmap.module": "a", "busmap.command": "fine" });
    expect(fine.status.code).toBe(SpanStatusCode.UNSET);
    expect(broken.status).toEqual({ code: SpanStatusCode.ERROR, message: "HANDLER_FAILED" });
    expect(broken.events[0].attributes["exception.message"]).toBe("disk");
    context.disable();
  });
});
