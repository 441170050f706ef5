// Sends one kind of costly body through each way into busmap, and prints the error codes.
// The test runs this program under a cap on the heap.
import { once } from "node:events";
import { WebSocket, WebSocketServer } from "ws";
import { createGateway, remote, unchecked } from "../../src/entries/gateway.js";
import { createHttpHandler, httpTransport } from "../../src/entries/http.js";
import { createBus } from "../../src/entries/index.js";
import { portTransport, servePort } from "../../src/entries/port.js";
import { PLAIN, RICH } from "../../src/wire/format.js";

const SIZE = 10 * 2 ** 20;
const LIMIT = 2 * SIZE;
const nested = (open, close) => {
  const depth = Math.floor(SIZE / (open.length + close.length));
  return `${open.repeat(depth)}0${close.repeat(depth)}`;
};
const references = (count) => `[${"1,".repeat(count)}1]`;
const BODIES = {
  arrays: () => [PLAIN, nested("[", "]")],
  objects: () => [PLAIN, nested('{"]":', "}")],
  table: () => [RICH, nested("[", "]")],
  doubling: () => [
    RICH,
    JSON.stringify([...Array.from({ length: 99 }, (_, row) => [row + 1, row + 1]), 0]),
  ],
  bytes: () => [
    RICH,
    `[${references(9999)},["Uint8Array",2],["ArrayBuffer","${"A".repeat(SIZE)}"]]`,
  ],
};
const [type, body] = BODIES[process.argv[2]]();
const format = type === RICH ? "rich" : "json";

const bus = createBus({ handlers: { a: { b: () => {} } } });
const gateway = createGateway(bus, { expose: { "*": unchecked }, onError() {} });

async function codeOfCall(transport) {
  const client = createBus();
  client.fallback("*", remote(transport));
  try {
    for await (const _ of await client.send("a.b"));
  } catch (error) {
    return error.code;
  }
}

const answeredWith = (text, contentType) =>
  httpTransport({
    url: "http://localhost",
    fetch: async () => new Response(text, { headers: { "content-type": contentType } }),
  });

const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
await once(server, "listening");

async function socketPair() {
  const near = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  const [[far]] = await Promise.all([once(server, "connection"), once(near, "open")]);
  return [near, far];
}

/** Calls a server that answers with frames of these kinds, the last of which holds the body. */
async function codeOfFrames(...kinds) {
  const [near, far] = await socketPair();
  far.on("message", (message) => {
    const [, kind, id] = JSON.parse(message);
    if (kind === "hello") far.send('["busmap/1","serving",0]');
    if (kind !== "call") return;
    for (const sent of kinds)
      far.send(
        `["busmap/1","${sent}",${id}${sent === "stream" ? "" : `,null,"${format}",${body}`}]`,
      );
  });
  return codeOfCall(portTransport(near));
}

const ways = {
  async request() {
    const init = { method: "POST", body, headers: { "content-type": type } };
    const handler = createHttpHandler(gateway, { maxBodyBytes: LIMIT });
    return (await (await handler(new Request("http://localhost/a.b", init))).json()).error.code;
  },
  reply: () => codeOfCall(answeredWith(body, type)),
  event: () =>
    codeOfCall(
      answeredWith(`${type === RICH ? "event: rich\n" : ""}data: ${body}\n\n`, "text/event-stream"),
    ),
  async callFrame() {
    const [near, far] = await socketPair();
    servePort(gateway, far, { maxMessageBytes: LIMIT });
    const replied = new Promise((resolve) => {
      near.on("message", (message) => {
        const [, kind, , , , reply] = JSON.parse(message);
        if (kind === "reply") resolve(reply.error.code);
      });
    });
    near.send(`["busmap/1","call",1,"a.b","${format}",${body}]`);
    return replied;
  },
  replyFrame: () => codeOfFrames("reply"),
  itemFrame: () => codeOfFrames("stream", "item"),
};

const codes = {};
for (const [way, run] of Object.entries(ways)) codes[way] = await run();
console.log(JSON.stringify(codes));
process.exit();
