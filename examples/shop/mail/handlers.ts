import type { ModuleOf, None } from "busmap";
import type { Context } from "../context.js";
import { ADMIN } from "../database.js";
import type { MailCommands } from "./contract.js";

export const mail: ModuleOf<MailCommands, "mail", None, Context> = {
  async confirm({ id, email }, { context }) {
    await context.sendMail({ to: email, subject: `Order ${id} is confirmed` });
  },

  async reportSoldOut({ sku }, { context }) {
    await context.sendMail({ to: ADMIN, subject: `Sold out: ${sku}` });
  },
};
