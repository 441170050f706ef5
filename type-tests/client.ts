import { type Bus, invokers, type Sender } from "busmap";
import { type ClientOptions, createClient, type Transport } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import { expectTypeOf } from "expect-type";
import type { Commands, Context, Student } from "./maps.js";

const client = createClient<Commands>(httpTransport({ url: "/rpc" }));
expectTypeOf(client).toEqualTypeOf<Sender<Commands>>();
expectTypeOf(client).not.toExtend<Bus<Commands>>();
expectTypeOf(await client.send("student.add", { name: "Ada" })).toEqualTypeOf<Student>();
expectTypeOf(await invokers(client).student.list()).toEqualTypeOf<Student[]>();
const outcome = await client.trySend("student.add", { name: "Ada" });
if (!outcome.ok && outcome.error.code === "TAKEN") expectTypeOf(outcome.error.data.id).toBeNumber();

// @ts-expect-error the payload is the map's
client.send("student.add", { name: 1 });
// @ts-expect-error the name is the map's
client.send("student.remove");
// @ts-expect-error a URL is not a transport
createClient<Commands>("/rpc");
// @ts-expect-error an entry has no `input`
createClient<{ student: { add: { input: string } } }>(httpTransport({ url: "/rpc" }));

const scoped = createClient<Commands, Context>(
  httpTransport({ url: "/rpc", headers: ({ context }) => ({ tenant: context.tenant }) }),
  { context: { tenant: "north" } },
);
scoped.send("student.list", undefined, { context: { user: "ada" } });
// @ts-expect-error a call's context is part of the client's
scoped.send("student.list", undefined, { context: { user: 1 } });

declare const needsTenant: Transport<Context>;
// @ts-expect-error the context has required keys
createClient<Commands, Context>(needsTenant);
// @ts-expect-error the transport needs a context that the client lacks
createClient<Commands>(needsTenant);

const options: ClientOptions<{ user?: string }> = { context: { user: "ada" } };
createClient<Commands, { user?: string }>(httpTransport({ url: "/rpc" }), options);
// @ts-expect-error a client has no handlers
createClient<Commands>(httpTransport({ url: "/rpc" }), { handlers: {} });
