import type { NatsConnection } from "@nats-io/transport-node";
import { createBus } from "busmap";
import {
  createGateway,
  type DispatchOptions,
  type Gateway,
  type GatewayOptions,
  type Reply,
  type ReplyError,
  remote,
  type Transport,
  type Unchecked,
  unchecked,
} from "busmap/gateway";
import {
  createHttpHandler,
  type HttpHandlerOptions,
  type HttpTransportOptions,
  httpTransport,
} from "busmap/http";
import {
  type BridgeOptions,
  bridgeEvents,
  type Closable,
  type Connection,
  createQueue,
  type DeadLetter,
  type DeadLetters,
  type Enqueued,
  type EnqueueOptions,
  type IncomingMessage,
  type NatsTransportOptions,
  natsTransport,
  type Queue,
  type QueueOptions,
  type ServeOptions,
  serveNats,
  type WorkOptions,
} from "busmap/nats";
import { expectTypeOf } from "expect-type";
import { z } from "zod";
import type { Commands, Context, Events } from "./maps.js";

const bus = createBus<Commands, Events, Context>({ context: { tenant: "a" } });
const Named = z.object({ name: z.string() });

// The gateway.
const gateway = createGateway(bus, {
  expose: {
    "student.add": Named,
    "pay.*": z.object({ cents: z.string().transform(Number) }),
    "*": unchecked,
  },
  aliases: { "1.1": "student.add" },
});
expectTypeOf(gateway).toEqualTypeOf<Gateway<Context>>();
const reply = await gateway.dispatch(null, { context: { user: "ada" } });
expectTypeOf(reply).toEqualTypeOf<Reply>();
if (reply.ok) expectTypeOf(reply.value).toBeUnknown();
else expectTypeOf(reply.error).toEqualTypeOf<ReplyError>();
// @ts-expect-error a reply has no cause
if (!reply.ok) reply.error.cause;
// @ts-expect-error the schema gives another payload
createGateway(bus, { expose: { "student.delete": Named } });
// @ts-expect-error the schema fits one command of the module
createGateway(bus, { expose: { "student.*": Named } });
// @ts-expect-error nor does it fit every command of the bus
createGateway(bus, { expose: { "*": Named } });
createGateway(createBus<Pick<Commands, "pay">>(), {
  expose: { "*": z.object({ cents: z.number() }) },
});
// @ts-expect-error unknown name
createGateway(bus, { expose: { "student.expel": unchecked } });
// @ts-expect-error an alias of an unknown name
createGateway(bus, { expose: {}, aliases: { "1.1": "student.expel" } });
// @ts-expect-error neither a schema nor unchecked
export const gatewayOptions: GatewayOptions<Commands> = { expose: { "student.list": true } };
// @ts-expect-error wrong context
export const dispatchOptions: DispatchOptions<Context> = { context: { user: 1 } };

expectTypeOf(unchecked).toEqualTypeOf<Unchecked>();
// @ts-expect-error skipping the check takes the word itself
export const notUnchecked: Unchecked = {};

// remote fits wherever a handler does.
const transport: Transport = (call) => gateway.dispatch(call, { signal: call.signal });
bus.fallback("*", remote(transport));
bus.fallback("student", remote(transport));
bus.handle(["student.add", "pay.card"], remote(transport));
// @ts-expect-error a transport gives a reply, not the result
export const bare: Transport = async () => 1;
declare const needsRole: Transport<{ role: string }>;
// @ts-expect-error the bus has no such context
bus.fallback("*", remote(needsRole));

// HTTP.
expectTypeOf(
  createHttpHandler(gateway, { context: async (request) => ({ user: request.url }) }),
).toEqualTypeOf<(request: Request) => Promise<Response>>();
bus.fallback(
  "pay",
  remote(httpTransport({ url: "/", fetch, headers: (call) => ({ user: call.context.user }) })),
);
httpTransport({ url: new URL("http://localhost"), headers: new Headers() });
// @ts-expect-error wrong context
createHttpHandler(gateway, { context: () => ({ user: 1 }) });
// @ts-expect-error a bus is no gateway
createHttpHandler(bus);
// @ts-expect-error bytes are a number
export const handlerOptions: HttpHandlerOptions = { maxBodyBytes: "1mb" };
// @ts-expect-error the url is required
export const httpOptions: HttpTransportOptions = {};

// NATS.
declare const connection: NatsConnection;
expectTypeOf(connection).toExtend<Connection>();
// @ts-expect-error connect() must be awaited
natsTransport(Promise.resolve(connection));
const context = ({ headers }: IncomingMessage) => ({ user: headers.get("user") ?? "guest" });
expectTypeOf(serveNats(gateway, connection, { context })).toEqualTypeOf<Promise<Closable>>();
bus.fallback(
  "*",
  remote(natsTransport(connection, { headers: (call) => ({ tenant: call.context.tenant }) })),
);
export const serveOptions: ServeOptions<Context> = {
  // @ts-expect-error a header may be absent
  context: ({ headers }) => ({ user: headers.get("user") }),
};
// @ts-expect-error milliseconds are a number
export const natsOptions: NatsTransportOptions = { timeout: "1s" };
// @ts-expect-error close is asynchronous
export const closable: Closable = { close() {} };

bridgeEvents(bus, connection, { events: ["student.added", "app.ready"] });
bridgeEvents(bus, connection, {
  events: { "student.deleted": z.object({ id: z.number() }), "app.ready": unchecked },
});
// @ts-expect-error unknown event
bridgeEvents(bus, connection, { events: ["student.expelled"] });
// @ts-expect-error the schema gives another payload
export const bridgeOptions: BridgeOptions<Events> = { events: { "student.deleted": Named } };

const queue = await createQueue<Commands>(connection, { name: "work" });
expectTypeOf(queue).toEqualTypeOf<Queue<Commands>>();
expectTypeOf(queue.enqueue("pay.card", { cents: 1 }, { id: "1" })).toEqualTypeOf<
  Promise<Enqueued>
>();
expectTypeOf(queue.deadLetters).toEqualTypeOf<DeadLetters>();
expectTypeOf(await queue.deadLetters.list()).toEqualTypeOf<DeadLetter[]>();
expectTypeOf<DeadLetter["payload"]>().toBeUnknown();
queue.enqueue("student.list");
queue.work(gateway, { context });
// @ts-expect-error unknown name
queue.enqueue("pay.cash", { cents: 1 });
// @ts-expect-error wrong payload
queue.enqueue("pay.card", { cents: "1" });
// @ts-expect-error missing payload
queue.enqueue("pay.card");
// @ts-expect-error a queued command gives no result
(await queue.enqueue("student.list")).value;
// @ts-expect-error replay takes a sequence
queue.deadLetters.replay("1");
// @ts-expect-error the name is required
export const queueOptions: QueueOptions = {};
// @ts-expect-error an id is text
export const enqueueOptions: EnqueueOptions = { id: 1 };
// @ts-expect-error wrong context
export const workOptions: WorkOptions<Context> = { context: () => ({ tenant: 1 }) };
