import type { Gateway } from "../../gateway/types.js";
import { splitName } from "../../support/names.js";
import { checkOptionalFunction } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { type Capacity, createAdmission } from "../shared/admission.js";
import { checkGateway } from "../shared/check-gateway.js";
import { type Closable, closable } from "../shared/closable.js";
import { createStreams, type StreamCapacity } from "../shared/streams.js";
import { drain, flushed, opened } from "./closing.js";
import { type Connection, checkConnection } from "./connection.js";
import { createDesk } from "./desk.js";
import type { ContextSource } from "./incoming.js";
import { maxPayload } from "./messages.js";
import { watchConnection } from "./status.js";
import { checkSubject, DEFAULT_PREFIX, subjectsOf } from "./subjects.js";

/** The last argument of `serveNats`. */
export interface ServeOptions<Context = None> extends Capacity, StreamCapacity {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** The queue group in which replicas share the load; `"busmap"` by default. */
  readonly queue?: string | undefined;
  /** Gives the call's context from its headers. A throw refuses the call. */
  readonly context?: ContextSource<Context> | undefined;
  /** Your own types, to cross in payloads and results. */
  readonly types?: CustomTypes | undefined;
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
  checkOptionalFunction("serveNats", "context", context);
  const types = readTypes("serveNats", options.types);
  const streams = createStreams("serveNats", gateway, options);
  const admission = createAdmission("serveNats", options, streams);
  const subjects = subjectsOf(gateway.routes());
  if (!subjects.length) {
    gateway.refuse(
      new Error("Nothing to serve: a pattern reaches only commands registered by name."),
      "serveNats",
    );
  }

  const receiver = { gateway, context, types, maxBytes: () => maxPayload(connection) };
  const desk = createDesk(connection, receiver, admission);
  const requests = subjects.map((subject) =>
    connection.subscribe(`${prefix}.${subject}`, {
      queue,
      callback(error, message) {
        if (error) gateway.refuse(error, subject);
        else desk.request(message.subject.slice(prefix.length + 1), message);
      },
    }),
  );
  // Outside the queue group: only the replica that holds a call can cancel or credit it.
  const controls = [...new Set(subjects.map((subject) => splitName(subject)[0]))].map((module) =>
    connection.subscribe(`${prefix}.cancel.${module}.*`, {
      callback(error, message) {
        if (error) gateway.refuse(error, `${module}.*`);
        else desk.control(message);
      },
    }),
  );
  // A connection that drains closes its subscriptions first, while readers can still be told.
  for (const { closed } of controls) closed.then((refusal) => refusal || streams.close());
  const stopWatching = watchConnection(connection, {
    forbidden: desk.forbidden,
    close: streams.close,
  });

  const server = closable(async (deadline) => {
    await drain(connection, requests, deadline);
    await admission.finish(deadline);
    for (const subscription of controls) subscription.unsubscribe();
    await flushed(connection, deadline);
    stopWatching();
  });
  return opened(connection, server);
}
