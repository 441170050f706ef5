import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { type Closable, type Port, portTransport, servePort } from "busmap/port";
import { expectTypeOf } from "expect-type";

interface Commands {
  "chat.answer": { payload: string; result: AsyncIterable<string> };
}

const bus = createBus<Commands, Record<never, never>, { user?: string }>();
const gateway = createGateway(bus, { expose: { "chat.answer": unchecked } });
declare const socket: WebSocket;

expectTypeOf<MessagePort | Worker | WebSocket>().toExtend<Port>();
expectTypeOf(servePort(gateway, self)).toEqualTypeOf<Closable>();
// @ts-expect-error a URL is not a port
portTransport("wss://example.com");
// @ts-expect-error a channel is two ports
portTransport(new MessageChannel());
// @ts-expect-error an event source cannot send
portTransport(new EventSource("/"));

servePort(gateway, socket, { context: async () => ({ user: "ada" }), maxStreams: 5 });
// @ts-expect-error the context is the bus's
servePort(gateway, socket, { context: () => ({ user: 1 }) });
// @ts-expect-error `context` is given nothing
servePort(gateway, socket, { context: (request: Request) => ({ user: request.url }) });
// @ts-expect-error a type needs `decode`
portTransport(socket, { types: { Url: { is: () => true, encode: String } } });

declare const limit: number | undefined;
portTransport(socket, { maxMessageBytes: limit, maxReplyBytes: 1024 });
portTransport(new BroadcastChannel("chat"));
portTransport(new SharedWorker("chat.js").port);
// @ts-expect-error a limit is a number of bytes
portTransport(socket, { maxMessageBytes: "1mb" });
// @ts-expect-error a shared worker's port is the port
portTransport(new SharedWorker("chat.js"));

bus.fallback("chat", remote(portTransport(socket, { timeout: 1000 })));
for await (const word of await bus.send("chat.answer", "Why?"))
  expectTypeOf(word).toEqualTypeOf<string>();

bus.handle("chat.answer", async function* (question) {
  yield question;
});
// @ts-expect-error the items are text
bus.handle("chat.answer", async function* () {
  yield 1;
});
