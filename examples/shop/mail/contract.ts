import { type CommandsOf, defineContract } from "busmap/contract";
import { Order } from "../order/contract.js";
import { SoldOut } from "../stock/contract.js";

export const mailContract = defineContract({
  mail: { confirm: { payload: Order }, reportSoldOut: { payload: SoldOut } },
});

export type MailCommands = CommandsOf<typeof mailContract>;
