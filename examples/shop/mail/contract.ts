import { type CommandsOf, defineContract } from "busmap/contract";
import { Order } from "../order/contract.js";

export const mailContract = defineContract({ "mail.confirm": { payload: Order } });

export type MailCommands = CommandsOf<typeof mailContract>;
