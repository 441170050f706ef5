import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { MutationObserver, QueryClient, QueryObserver } from "@tanstack/react-query";
import { createBus } from "busmap";
import { defineContract, describeCommands, schemasOf, streamOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { Decimal } from "decimal.js";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { z } from "zod";
import { bus } from "../../examples/recipes/library.js";
import { createMcpServer } from "../../examples/recipes/mcp-tools.js";
import { createQueries } from "../../examples/recipes/tanstack-query.js";
import { fits } from "../contract/support.js";
import { root } from "../processes.js";
import { deferred, never, rejectionOf, throwing } from "../support.js";

/** A handler that waits for ever, and the signal of its first call. */
function stalled() {
  const { promise, resolve } = deferred();
  return { started: promise, handler: (_, call) => never(resolve(call.signal)) };
}

describe("commands as MCP tools", () => {
  const info = { name: "test", version: "1" };

  async function connect(transport) {
    const client = new Client(info);
    await client.connect(transport);
    onTestFinished(() => client.close());
    const call = async (name, input, options) => {
      const result = await client.callTool({ name, arguments: input }, undefined, options);
      return [result.isError, JSON.parse(result.content[0].text)];
    };
    return { client, call, tools: (await client.listTools()).tools };
  }

  async function serve(entries, handler, options, authInfo) {
    const contract = defineContract(entries);
    const own = createBus();
    own.fallback("*", handler);
    const gateway = createGateway(own, { expose: schemasOf(contract, ["*"]), onError() {} });
    const [near, far] = InMemoryTransport.createLinkedPair();
    await createMcpServer(info, gateway, describeCommands(contract), options).connect(far);
    const send = near.send.bind(near);
    near.send = (message) => send(message, { authInfo });
    return connect(near);
  }

  it("are listed and called by the SDK's client, over standard input and output", async () => {
    const args = ["--import", "tsx", "examples/recipes/mcp-server.ts"];
    const { call, tools } = await connect(
      new StdioClientTransport({ command: process.execPath, args, cwd: root }),
    );
    expect(tools).toMatchObject([
      { name: "book_search", inputSchema: { properties: { input: { type: "string" } } } },
      { name: "book_borrow", inputSchema: { required: ["id", "until"] } },
      {
        name: "book_count",
        description: "Counts the books",
        inputSchema: { type: "object", properties: {} },
      },
    ]);
    const due = "2030-01-01T00:00:00.000Z";
    const success = (value) => [false, { ok: true, value }];
    expect(await call("book_count")).toEqual(success(2));
    expect(await call("book_search", { input: "Flat" })).toEqual(
      success([{ id: 1, title: "Flatland" }]),
    );
    expect(await call("book_borrow", { id: 1, until: due })).toEqual(success({ due }));
    expect(await call("book_borrow", { id: 1, until: due })).toMatchObject([
      true,
      { error: { code: "ON_LOAN", data: { due } } },
    ]);
    expect(await call("book_borrow", { id: "1" })).toMatchObject([
      true,
      { error: { code: "INVALID_PAYLOAD" } },
    ]);
    await expect(call("admin_forgetLoans")).rejects.toThrow("There is no tool");
  });

  it("keep a recursive payload whole, give a bigint as text, and leave streams out", async () => {
    const Nest = z.array(z.lazy(() => Nest));
    const entries = { "a.nest": { payload: Nest }, "a.feed": { result: streamOf(z.string()) } };
    const { call, tools } = await serve(entries, (nest) => BigInt(nest.length));
    expect(tools.map(({ name }) => name)).toEqual(["a_nest"]);
    expect(fits(tools[0].inputSchema, { input: [[[]]] })).toBe(true);
    expect(await call("a_nest", { input: [[], []] })).toEqual([false, { ok: true, value: "2" }]);
  });

  it("keep definitions at the root, and need no input that has a default", async () => {
    const Named = z.object({ id: z.number() }).meta({ id: "Named" });
    const { call, tools } = await serve(
      { "a.list": { payload: z.array(Named) }, "a.page": { payload: z.number().default(7) } },
      (payload) => payload,
    );
    const [list, page] = tools.map(({ inputSchema }) => inputSchema);
    expect(Object.keys(list.$defs)).toEqual(["Named"]);
    expect([{ input: [{ id: 1 }] }, { input: [{}] }, {}].map((each) => fits(list, each))).toEqual([
      true,
      false,
      false,
    ]);
    expect(fits(page, {})).toBe(true);
    expect(await call("a_page", {})).toEqual([false, { ok: true, value: 7 }]);
  });

  it("return structured content, which the client checks against the output schema", async () => {
    const Price = z.instanceof(Decimal).meta({ type: "string" });
    const types = {
      Decimal: { is: Decimal.isDecimal, encode: (each) => each.toFixed(2), decode: Decimal },
    };
    const results = { "a.prices": new Map([["tea", new Decimal(2)]]), "a.wrong": "x" };
    const { client } = await serve(
      {
        "a.prices": { result: z.map(z.string(), Price) },
        "a.none": { result: z.string().optional() },
        "a.wrong": { result: z.number() },
      },
      (_, { name }) => results[name],
      { types },
    );
    const contentOf = async (name) => (await client.callTool({ name })).structuredContent;
    expect(await contentOf("a_prices")).toEqual({ ok: true, value: [["tea", "2.00"]] });
    expect(await contentOf("a_none")).toEqual({ ok: true });
    await expect(contentOf("a_wrong")).rejects.toThrow("output schema");
  });

  it("pass on the caller's identity as context", async () => {
    const context = async ({ authInfo }) => ({ user: authInfo.clientId });
    const authInfo = { token: "secret", clientId: "ada", scopes: [] };
    const { call } = await serve(
      { "a.me": {} },
      (_, call) => call.context.user,
      { context },
      authInfo,
    );
    expect(await call("a_me")).toEqual([false, { ok: true, value: "ada" }]);
  });

  it("pass on a cancellation that comes after a garbage collection", async () => {
    setFlagsFromString("--expose-gc");
    const collectGarbage = runInNewContext("gc");
    const [started, aborted] = [deferred(), vi.fn()];
    const { call } = await serve({ "a.b": {} }, (_, { signal }) => {
      started.resolve();
      return new Promise((resolve) => signal.addEventListener("abort", resolve)).then(aborted);
    });
    const caller = new AbortController();
    const called = rejectionOf(call("a_b", {}, { signal: caller.signal }));
    await started.promise;
    // A WeakRef keeps its target until the task that made it has ended.
    await setImmediate();
    collectGarbage();
    caller.abort();
    await called;
    await vi.waitFor(() => expect(aborted).toHaveBeenCalled());
  });

  it("hide a crash", async () => {
    const crashing = await serve({ "a.b": {} }, throwing(new Error("secret")));
    const [isError, reply] = await crashing.call("a_b");
    expect([isError, reply.error.code]).toEqual([true, "HANDLER_FAILED"]);
    expect(JSON.stringify(reply)).not.toContain("secret");
  });

  it("refuse two commands that would share a name", async () => {
    await expect(serve({ "a.b_c": {}, "a_b.c": {} }, never)).rejects.toThrow("the tool a_b_c");
  });
});

describe("TanStack Query", () => {
  const { query, mutation } = createQueries(bus);

  function queriesOn(handler) {
    const own = createBus();
    own.handle("a.b", handler);
    return createQueries(own);
  }

  it("fetches a command, and invalidates by module", async () => {
    const client = new QueryClient();
    const search = query("book.search", "Flat");
    expect(await client.fetchQuery(search)).toEqual([{ id: 1, title: "Flatland" }]);
    await client.invalidateQueries({ queryKey: ["book"] });
    expect(client.getQueryState(search.queryKey).isInvalidated).toBe(true);
  });

  it("gives each payload its own entry, and an equal one the same", async () => {
    const client = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } });
    let calls = 0;
    const { query } = queriesOn(() => ++calls);
    const payloads = () => [
      ...[undefined, 1, 1n, "1", new Date(0), new Date(0).toISOString()],
      ...[new Map([["a", 1n]]), new Map([["a", 2n]]), { in: new Set([1]) }, { in: new Set([2]) }],
      ...[null, Number.NaN, Infinity, -Infinity, [undefined], [null], { $bigint: "1" }],
      ...[new Set([["a", 1n]]), Uint8Array.of(1), { 0: 1 }, new Decimal(1), new Decimal(2)],
    ];
    for (const payload of [...payloads(), ...payloads()])
      await client.fetchQuery(query("a.b", payload));
    expect(calls).toBe(payloads().length);
  });

  it("refuses a payload whose content it cannot read", () => {
    class Sku {
      #code;
      constructor(code) {
        this.#code = code;
      }
      toString() {
        return this.#code;
      }
    }
    expect(() => query("a.b", { sku: new Sku("kettle") })).toThrow("A Sku needs a toJSON");
  });

  it("aborts the handler when the last observer leaves", async () => {
    const { started, handler } = stalled();
    const observer = new QueryObserver(new QueryClient(), queriesOn(handler).query("a.b", 1));
    const leave = observer.subscribe(() => {});
    const signal = await started;
    expect(signal.aborted).toBe(false);
    leave();
    expect(signal.aborted).toBe(true);
  });

  it("retries a crash, and not a declared error", async () => {
    const attemptsOf = async (fail) => {
      let attempts = 0;
      const { query } = queriesOn((_, call) => Promise.reject(fail(call, ++attempts)));
      const failed = new QueryClient().fetchQuery({ ...query("a.b", 1), retryDelay: 0 });
      return [(await rejectionOf(failed)).code, attempts];
    };
    expect(await attemptsOf(() => new Error("crash"))).toEqual(["HANDLER_FAILED", 4]);
    expect(await attemptsOf((call) => call.fail("NO"))).toEqual(["NO", 1]);
  });

  it("runs a mutation, whose state holds the declared error", async () => {
    const borrowing = new MutationObserver(new QueryClient(), mutation("book.borrow"));
    const loan = { id: 2, until: new Date(0) };
    expect(await borrowing.mutate(loan)).toEqual({ due: loan.until });
    await rejectionOf(borrowing.mutate(loan));
    const { error } = borrowing.getCurrentResult();
    expect(error).toMatchObject({ code: "ON_LOAN", data: { due: loan.until } });
  });

  it("cancels a mutation by its signal", async () => {
    const { started, handler } = stalled();
    const caller = new AbortController();
    const options = queriesOn(handler).mutation("a.b", caller.signal);
    const failed = rejectionOf(new MutationObserver(new QueryClient(), options).mutate());
    await started;
    caller.abort();
    expect((await failed).code).toBe("ABORTED");
  });
});
