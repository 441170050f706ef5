import type { Msg } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { checkOptionalFunction } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { acceptsRich } from "../../wire/format.js";
import { replyWith } from "../../wire/reply.js";
import { type Capacity, createAdmission } from "../serving/admission.js";
import { checkGateway } from "../serving/check-gateway.js";
import { type Closable, closable } from "../serving/closable.js";
import { drain, flushed } from "./closing.js";
import { type Connection, checkConnection } from "./connection.js";
import { type ContextSource, dispatchMessage } from "./incoming.js";
import { ACCEPT, header, maxPayload, TIMEOUT } from "./messages.js";
import { createResponder } from "./respond.js";
import { checkSubject, DEFAULT_PREFIX, subjectsOf } from "./subjects.js";

/** The last argument of `serveNats`. */
export interface ServeOptions<Context = None> extends Capacity {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** The queue group in which replicas share the load; `"busmap"` by default. */
  readonly queue?: string | undefined;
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
  const { prefix = DEFAULT_PREFIX, queue = "busmap", context } = options;
  checkGateway("serveNats", gateway);
  checkConnection("serveNats", connection);
  checkSubject(prefix);
  checkSubject(queue);
  const admission = createAdmission("serveNats", options);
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

  const receive = (message: Msg): void => {
    const name = message.subject.slice(prefix.length + 1);
    try {
      const rich = acceptsRich(header(message, ACCEPT));
      admission.admit({
        name,
        // A caller cancels a call by sending its reply subject.
        id: message.reply,
        timeout: Number(header(message, TIMEOUT)),
        run: (signal) => dispatchMessage(receiver, name, message, signal),
        respond: (reply) => respond(message, name, reply, rich),
      });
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
          void (error ? gateway.refuse(error, `${module}.*`) : admission.cancel(message.string())),
      }),
  );
  await connection.flush();

  return closable(async (deadline) => {
    await drain(connection, subscriptions, deadline);
    await admission.finish(deadline);
    for (const subscription of cancellations) subscription.unsubscribe();
    await flushed(connection, deadline);
  });
}
