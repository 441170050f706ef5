import { type CommandsOf, defineContract, streamOf } from "busmap/contract";
import { adminErrors } from "../context.js";
import { Order } from "../order/contract.js";

export const liveContract = defineContract({
  live: {
    orders: {
      description: "Each new order. An order comes again if its mail has to be retried",
      result: streamOf(Order),
      errors: adminErrors,
    },
  },
});

export type LiveCommands = CommandsOf<typeof liveContract>;
