import type { Msg } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import { replyWith } from "../../gateway/replies.js";
import type { Gateway, Reply } from "../../gateway/types.js";
import { checkCount, checkOptionalFunction, LONGEST_TIMER } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { acceptsRich } from "../../wire/format.js";
import { checkGateway } from "../serving/check-gateway.js";
import { type Closable, closable, drain, whileConnected } from "../serving/closable.js";
import { createPool } from "../serving/pool.js";
import { type Connection, checkConnection } from "./connection.js";
import { type ContextSource, dispatchMessage } from "./incoming.js";
import { ACCEPT, header, maxPayload, TIMEOUT } from "./messages.js";
import { createResponder } from "./respond.js";
import { checkSubject, DEFAULT_PREFIX, subjectsOf } from "./subjects.js";

/**
 * The last argument of `serveNats`.
 *
 * @example
 * ```ts
 * const options: import("busmap/nats").ServeOptions = { prefix: "school", concurrency: 20 };
 * ```
 */
export interface ServeOptions<Context = None> {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** The queue group in which replicas share the load; `"busmap"` by default. */
  readonly queue?: string | undefined;
  /** How many calls run at once; 100 by default. */
  readonly concurrency?: number | undefined;
  /** How many more may wait, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly backlog?: number | undefined;
  /** Gives the call's context from its headers. A throw refuses the call. */
  readonly context?: ContextSource<Context> | undefined;
}

/**
 * Serves what a gateway exposes, in a queue group. Register the handlers first.
 *
 * @example
 * ```ts
 * import { serveNats } from "busmap/nats";
 * const server = await serveNats(gateway, connection, { concurrency: 50 });
 * process.once("SIGTERM", () => server.close());
 * ```
 */
export async function serveNats<Context>(
  gateway: Gateway<Context>,
  connection: Connection,
  options: ServeOptions<NoInfer<Context>> = {},
): Promise<Closable> {
  const {
    prefix = DEFAULT_PREFIX,
    queue = "busmap",
    concurrency = 100,
    backlog = 1000,
    context,
  } = options;
  checkGateway("serveNats", gateway);
  checkConnection("serveNats", connection);
  checkSubject(prefix);
  checkSubject(queue);
  checkCount("serveNats", "concurrency", concurrency);
  checkCount("serveNats", "backlog", backlog, 0);
  checkOptionalFunction("serveNats", "context", context);
  const subjects = subjectsOf(gateway.routes());
  if (!subjects.length) {
    gateway.refuse(
      new Error("Nothing to serve: a pattern reaches only commands registered by name."),
      "serveNats",
    );
  }

  const receiver = { gateway, context, maxBytes: () => maxPayload(connection) };
  const respond = createResponder(gateway, connection);
  const pool = createPool(concurrency);
  const cancellers = new Map<string, () => void>();

  const accept = (message: Msg, name: string): void => {
    const rich = acceptsRich(header(message, ACCEPT));
    // A caller cancels a call by sending its reply subject.
    const id = message.reply;
    const timeout = Number(header(message, TIMEOUT));
    const controller = new AbortController();

    const finish = (reply: Reply): void => {
      clearTimeout(timer);
      if (id) cancellers.delete(id);
      respond(message, name, reply, rich);
    };
    const abort = (code: string, problem: string): void => {
      const reason = errorAbout(code, name, problem);
      controller.abort(reason);
      if (withdraw()) finish(replyWith(reason));
    };
    const timer =
      timeout > 0
        ? setTimeout(
            abort,
            Math.min(timeout, LONGEST_TIMER),
            "TIMEOUT",
            "passed its caller's deadline",
          )
        : undefined;
    if (id) cancellers.set(id, () => abort("ABORTED", "was aborted by its caller"));
    const withdraw = pool.add(async () =>
      finish(await dispatchMessage(receiver, name, message, controller.signal)),
    );
  };

  const receive = (message: Msg): void => {
    const name = message.subject.slice(prefix.length + 1);
    if (pool.running() === concurrency && pool.waiting() >= backlog) {
      respond(
        message,
        name,
        replyWith(errorAbout("UNAVAILABLE", name, "found its server overloaded. Try again later")),
      );
      return;
    }
    try {
      accept(message, name);
    } catch {
      // The client parses headers on first use, and throws on malformed ones.
      respond(message, name, replyWith(errorAbout("BAD_REQUEST", name, "has malformed headers")));
    }
  };

  const subscriptions = subjects.map((subject) =>
    connection.subscribe(`${prefix}.${subject}`, {
      queue,
      callback: (error, message) =>
        void (error ? gateway.refuse(error, subject) : receive(message)),
    }),
  );
  // Outside the queue group: only the replica that holds a call can cancel it.
  const cancellations = [...new Set(subjects.map((subject) => subject.split(".")[0]))].map(
    (module) =>
      connection.subscribe(`${prefix}.cancel.${module}.*`, {
        callback: (error, message) =>
          void (error
            ? gateway.refuse(error, `${module}.*`)
            : cancellers.get(message.string())?.()),
      }),
  );
  await connection.flush();

  return closable(async () => {
    await drain(connection, subscriptions);
    await pool.downTo(0);
    for (const subscription of cancellations) subscription.unsubscribe();
    await whileConnected(connection, connection.flush());
  });
}
