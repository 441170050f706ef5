import { readFileSync } from "node:fs";
import { context, propagation } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { W3CTraceContextPropagator } from "@opentelemetry/core";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { trace } from "busmap/middleware";
import { createQueue, natsTransport, serveNats } from "busmap/nats";
import { createNodeHandler } from "busmap/node";
import { expect, it, onTestFinished } from "vitest";
import { root } from "../processes.js";
import { eventually } from "./call-sites.js";
import { listen, serveFetch } from "./http/servers.js";
import { natsForTest } from "./nats/support.js";
import { joinTrace, readNodeTrace, readTrace, traceHeaders } from "./tracing.js";

it("the manual shows the lines that are tested here", () => {
  const read = (path) => readFileSync(`${root}${path}`, "utf8");
  expect(read("docs/middleware.md")).toContain(read("test/transports/tracing.ts"));
});

it("each of two concurrent calls is one trace across both HTTP handlers, NATS and a queue", async () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });

  const service = (name, handler) => {
    const bus = createBus();
    bus.use(joinTrace);
    bus.use(trace(provider.getTracer(name)));
    bus.handle("order.place", handler);
    bus.handle("order.log", () => {});
    return { bus, gateway: createGateway(bus, { expose: { "order.place": unchecked } }) };
  };
  const headers = traceHeaders;

  const connection = await (await natsForTest()).open();
  const queue = await createQueue(connection, { name: "orders" });
  const mail = service("worker", (_, call) => call.send("order.log"));
  const worker = await queue.work(mail.gateway, { context: readTrace });
  onTestFinished(() => worker.close());
  const stock = service("nats", () =>
    queue.enqueue("order.place", undefined, { headers: traceHeaders() }),
  );
  await serveNats(stock.gateway, connection, { context: readTrace });
  const shop = service("node", remote(natsTransport(connection, { headers })));
  const shopUrl = await listen(createNodeHandler(shop.gateway, { context: readNodeTrace }));
  const edge = service("fetch", remote(httpTransport({ url: shopUrl, headers })));
  const edgeUrl = await serveFetch(createHttpHandler(edge.gateway, { context: readTrace }));
  const { bus } = service("client", remote(httpTransport({ url: edgeUrl, headers })));

  await Promise.all([bus.send("order.place"), bus.send("order.place")]);
  await eventually(() => expect(exporter.getFinishedSpans()).toHaveLength(12));

  const spans = exporter.getFinishedSpans();
  // All of this runs in one process, so only `isRemote` shows that a parent came by header.
  const lineage = (span) => {
    const parent = span.parentSpanContext;
    const own = `${span.instrumentationScope.name}${parent?.isRemote ? ", by header" : ""}`;
    return parent
      ? [...lineage(spans.find((each) => each.spanContext().spanId === parent.spanId)), own]
      : [own];
  };
  const leaves = spans.filter(({ name }) => name === "order.log");
  const expected = [
    "client",
    "fetch, by header",
    "node, by header",
    "nats, by header",
    "worker, by header",
    "worker",
  ];
  expect(leaves.map(lineage)).toEqual([expected, expected]);
  expect(new Set(leaves.map((span) => span.spanContext().traceId)).size).toBe(2);
});
