import type { Pattern } from "busmap";
import { type CommandsOf, defineContract, routesOf, toOpenApi } from "busmap/contract";
import { liveContract } from "./live/contract.js";
import { mailContract } from "./mail/contract.js";
import { orderContract } from "./order/contract.js";
import { outboxContract } from "./outbox/contract.js";
import { stockContract } from "./stock/contract.js";
import { userContract } from "./user/contract.js";

export const contract = defineContract({
  ...userContract,
  ...stockContract,
  ...orderContract,
  ...liveContract,
  ...mailContract,
  ...outboxContract,
});

export type Commands = CommandsOf<typeof contract>;

/** What the network may reach, and the statuses of the declared errors. */
export const exposed: Pattern<Commands>[] = [
  "user.*",
  "order.*",
  "live.*",
  "stock.list",
  "stock.set",
];
export const status = { UNAUTHORIZED: 401, FORBIDDEN: 403, TAKEN: 409, OUT_OF_STOCK: 409 };

export const routes = routesOf(contract);

export const openApi = toOpenApi(contract, {
  info: { title: "Shop", version: "1" },
  servers: [{ url: "/api" }],
  only: exposed,
  status,
  routes,
});
