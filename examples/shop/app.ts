// The whole app, wired in the order in which a call passes through it.
import type { PGlite } from "@electric-sql/pglite";
import { type Bus, createBus, invokers, reactTo, whenIdle } from "busmap";
import { assertHandled, checkResults } from "busmap/contract";
import { deferEvents } from "busmap/middleware";
import { createScopes } from "./access.js";
import type { Context } from "./context.js";
import { type Commands, contract } from "./contract.js";
import type { Events } from "./events.js";
import { createLive } from "./live/handlers.js";
import { mail } from "./mail/handlers.js";
import { orders } from "./order/handlers.js";
import { createOutbox } from "./outbox/handlers.js";
import { stock } from "./stock/handlers.js";
import { transaction } from "./transaction.js";
import { guests, members } from "./user/handlers.js";

export interface Shop {
  readonly bus: Bus<Commands, Events, Context>;
  /** Waits for the mail that is on its way. Close the server before it, and the database after. */
  close(): Promise<void>;
}

const OUTBOX_CHECK_MS = 1000;

export function openShop(pool: PGlite, sendMail: Context["sendMail"]): Shop {
  const bus = createBus<Commands, Events, Context>({ context: { db: pool, sendMail } });

  // 1. Middleware. Mail, password hashing and streams take long, so they stay out of transactions.
  bus.use(deferEvents());
  bus.use(["order.place", "stock.set", "stock.reserve"], transaction(pool));
  bus.use(checkResults(contract));

  // 2. Handlers, each under the scope that says who may call it.
  const { anyone, signedIn, admin } = createScopes(bus);
  anyone.module("user", guests);
  anyone.module("stock", stock);
  signedIn.module("user", members);
  signedIn.module("order", orders);
  admin.module("stock", stock);
  admin.module("live", createLive(bus));
  bus.module("mail", mail);
  bus.module("outbox", createOutbox());
  assertHandled(bus, contract);

  // 3. What follows a commit.
  reactTo(bus, "outbox.due", (_, event) => invokers(event).outbox.deliver());
  reactTo(bus, "order.placed", (order, event) => invokers(event).mail.confirm(order));
  reactTo(bus, "stock.soldOut", (item, event) => invokers(event).mail.reportSoldOut(item));

  // 4. A timer finds the events that a crash or a failed reaction left in the outbox.
  const timer = setInterval(() => bus.emit("outbox.due"), OUTBOX_CHECK_MS);

  return {
    bus,
    close() {
      clearInterval(timer);
      return whenIdle(bus);
    },
  };
}
