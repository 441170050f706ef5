// Who may call what. A required scope refuses any handler that would skip its step.
import { type Bus, scope } from "busmap";
import type { Context } from "./context.js";
import type { Commands } from "./contract.js";
import type { Events } from "./events.js";
import { findUser } from "./user/sessions.js";

export function createScopes(bus: Bus<Commands, Events, Context>) {
  const anyone = scope(
    bus,
    ["user.register", "user.login", "stock.list", "stock.reserve"],
    (_, next) => next(),
  );

  const signedIn = scope(
    bus,
    ["user.me", "user.logout", "order.*", "live.*", "stock.set"],
    async (call, next) => {
      const user = await findUser(call.context);
      if (!user) throw call.fail("UNAUTHORIZED");
      return next({ context: { user } });
    },
    { required: true },
  );

  const admin = scope(
    signedIn,
    ["live.*", "stock.set"],
    (call, next) => {
      if (call.context.user.role !== "admin") throw call.fail("FORBIDDEN");
      return next();
    },
    { required: true },
  );

  return { anyone, signedIn, admin };
}
