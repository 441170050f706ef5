// Receives a long text in chunks of one byte, and prints whether it arrived whole.
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { getRequestListener } from "@hono/node-server";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";

const [kind] = process.argv.slice(2);
const VALUE = "x".repeat(2 ** 20 - 2);

const bus = createBus();
bus.handle("text.check", (value) => (value === VALUE ? "whole" : "damaged"));
const gateway = createGateway(bus, { expose: { "text.check": unchecked } });

async function post(listener, framing, body) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const socket = connect(server.address().port, "127.0.0.1");
  const head = `host: localhost\r\nconnection: close\r\ncontent-type: application/json\r\n${framing}`;
  socket.write(`POST /text.check HTTP/1.1\r\n${head}\r\n\r\n`);
  socket.write(body);
  const response = await text(socket);
  server.close();
  return JSON.parse(response.slice(response.indexOf("{"))).value;
}

const postChunks = (listener) =>
  post(
    listener,
    "transfer-encoding: chunked",
    `1\r\n"\r\n${"1\r\nx\r\n".repeat(VALUE.length)}1\r\n"\r\n0\r\n\r\n`,
  );

/** A socket joins small writes, so this splits them again, as a slow sender would deliver them. */
const splitting = (listener) => (request, response) => {
  const push = request.push.bind(request);
  request.push = (chunk) => {
    if (!chunk) return push(chunk);
    let hasRoom;
    for (const byte of chunk) hasRoom = push(Buffer.of(byte));
    return hasRoom;
  };
  listener(request, response);
};

async function receive(type, content) {
  const body = Buffer.from(content);
  let offset = 0;
  const stream = {
    next: async () =>
      offset < body.length ? { value: Uint8Array.of(body[offset++]) } : { done: true },
    [Symbol.asyncIterator]: () => stream,
  };
  const send = async () => ({
    status: 200,
    headers: new Headers({ "content-type": type }),
    body: stream,
  });
  return (await httpTransport({ url: "http://localhost", fetch: send })({ name: "text.get" }))
    .value;
}

const onHono = () => getRequestListener(createHttpHandler(gateway));

const KINDS = {
  "a request to createNodeHandler": () => postChunks(createNodeHandler(gateway)),
  "a request to createHttpHandler": () => postChunks(onHono()),
  "a request with a content-length to createHttpHandler": () =>
    post(splitting(onHono()), `content-length: ${2 ** 20}`, `"${VALUE}"`),
  "a reply": async () =>
    bus.send("text.check", await receive("application/json", `{"ok":true,"value":"${VALUE}"}`)),
  // A list of one-character strings is smaller than one of chunks, so it takes a longer event to show.
  async "an event"() {
    const long = "学".repeat(2 ** 20);
    const items = await receive(
      "text/event-stream",
      `data: "${long}"\n\nevent: end\ndata: null\n\n`,
    );
    for await (const item of items) return item === long ? "whole" : "damaged";
  },
};

console.log(await KINDS[kind]());
