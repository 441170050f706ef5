import { iterate, type ModuleOf, type None, type Subscriber } from "busmap";
import type { SignedIn } from "../context.js";
import type { Events } from "../events.js";
import { findUser } from "../user/sessions.js";
import type { LiveCommands } from "./contract.js";

const SESSION_CHECK_MS = 1000;

export function createLive(
  events: Subscriber<Events>,
): ModuleOf<LiveCommands, "live", None, SignedIn> {
  return {
    // A scope's step runs only when the stream opens, so the stream goes on checking the session.
    async *orders(_, call) {
      const checkSession = async (): Promise<void> => {
        if ((await findUser(call.context))?.role !== "admin") throw call.fail("UNAUTHORIZED");
      };
      call.signal?.throwIfAborted();
      const ending = new AbortController();
      const { signal } = ending;
      call.signal?.addEventListener("abort", () => ending.abort(call.signal?.reason), { signal });
      const timer = setInterval(
        () => checkSession().catch((error) => ending.abort(error)),
        SESSION_CHECK_MS,
      );
      try {
        for await (const order of iterate(events, "order.placed", { signal })) {
          await checkSession();
          yield order;
        }
      } finally {
        clearInterval(timer);
        ending.abort();
      }
    },
  };
}
