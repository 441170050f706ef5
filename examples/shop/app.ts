import type { PGlite } from "@electric-sql/pglite";
import { type Bus, createBus, iterate, reactTo, scope } from "busmap";
import { assertHandled, checkResults } from "busmap/contract";
import { deferEvents } from "busmap/middleware";
import type { Context } from "./context.js";
import { type Commands, contract, type Events } from "./contract.js";
import { mail } from "./mail/handlers.js";
import { orders } from "./order/handlers.js";
import { outbox, type Raised, store } from "./outbox/handlers.js";
import * as stock from "./stock/handlers.js";
import * as user from "./user/handlers.js";

export type Shop = Bus<Commands, Events, Context>;

export async function openShop(pool: PGlite, sendMail: Context["sendMail"]): Promise<Shop> {
  const bus = createBus<Commands, Events, Context>({ context: { db: pool, sendMail } });

  bus.use(deferEvents());
  // One transaction for each command, which nested sends join. Its events are stored in it.
  bus.use((call, next) => {
    if (call.context.db !== pool) return next();
    return pool.transaction(async (db) => {
      const events: Raised[] = [];
      const emit = (name: string, payload: unknown): unknown => events.push({ name, payload });
      const result = await next({ context: { db }, emit });
      for (const id of await store(db, events)) call.emit("outbox.stored", id);
      call.signal?.throwIfAborted();
      return result;
    });
  });
  bus.use(checkResults(contract));

  const signedIn = scope(bus, ["user.me", "order.*", "live.*", "stock.set"], async (call, next) => {
    const found = await user.findUser(call.context);
    if (!found) throw call.fail("UNAUTHORIZED");
    return next({ context: { user: found } });
  });
  const admin = scope(signedIn, ["live.*", "stock.set"], (call, next) =>
    call.context.user.role === "admin" ? next() : Promise.reject(call.fail("FORBIDDEN")),
  );

  bus.handle("user.register", user.register);
  bus.handle("user.login", user.login);
  bus.handle("stock.list", stock.list);
  bus.handle("stock.reserve", stock.reserve);
  bus.module("mail", mail);
  bus.module("outbox", outbox);
  signedIn.handle("user.me", user.me);
  signedIn.module("order", orders);
  admin.handle("stock.set", stock.set);
  admin.handle("live.orders", (_, { signal }) => iterate(bus, "order.placed", { signal }));
  assertHandled(bus, contract);

  reactTo(bus, "order.placed", (order, event) => event.send("mail.confirm", order));
  reactTo(bus, "outbox.stored", (id, event) => event.send("outbox.deliver", id));
  // What a crash or a failed reaction left undelivered.
  for (const id of await bus.send("outbox.waiting")) bus.emit("outbox.stored", id);
  return bus;
}
