import type { Msg, NatsConnection } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { splitName } from "../../support/names.js";
import { checkOptionalFunction } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { acceptsRich } from "../../wire/format.js";
import { replyWith } from "../../wire/reply.js";
import { type Admission, type Capacity, createAdmission } from "../shared/admission.js";
import { type Closable, closable } from "../shared/closable.js";
import type { OnCredit } from "../shared/flow-control.js";
import { createIsolation } from "../shared/isolation.js";
import { checkGateway, receive } from "../shared/receive.js";
import { createStreams, type Producer, type StreamCapacity } from "../shared/stream-writer.js";
import {
  type Connection,
  checkConnection,
  drain,
  flushed,
  opened,
  type Violation,
  watchConnection,
} from "./connection.js";
import { acceptsFrames, readControl } from "./frames.js";
import { type ContextSource, type Receiver, toIncoming } from "./incoming.js";
import { ACCEPT, header, maxPayload, TIMEOUT } from "./messages.js";
import { createReplyWriter } from "./replies.js";
import { checkSubject, DEFAULT_PREFIX, subjectsOf } from "./subjects.js";

/** The last argument of `serveNats`. */
export interface ServeOptions<Context = None> extends Capacity, StreamCapacity {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** The queue group in which replicas share the load; `"busmap"` by default. */
  readonly queue?: string | undefined;
  /** Returns the call's context from its headers. If it throws, the call is refused. */
  readonly context?: ContextSource<Context> | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
}

/** What a server does with each message from NATS. No method throws. */
interface RequestHandler {
  request(name: string, request: Msg): void;
  /** Handles a cancellation or a credit. */
  control(message: Msg): void;
  forbidden(violation: Violation): void;
}

/** A call whose last message has not been sent. */
interface OpenCall {
  admitted?: ReturnType<Admission["admit"]>;
  onCredit?: OnCredit;
}

function createRequestHandler<Context>(
  connection: NatsConnection,
  receiver: Receiver<Context>,
  admission: Admission,
): RequestHandler {
  const { gateway } = receiver;
  const writer = createReplyWriter(gateway, connection);
  const isolate = createIsolation();
  const callsByReplySubject = new Map<string, OpenCall>();

  const admit = (name: string, request: Msg): void => {
    const accept = header(request, ACCEPT);
    const rich = acceptsRich(accept);
    const readsFrames = acceptsFrames(accept);
    // A caller of 0.1.0 reads no frames. It would see a custom type as a broken reply, and retry.
    const types = rich && !readsFrames ? undefined : receiver.types;
    const caller = { request, name, rich, types };

    const replySubject = request.reply ?? "";
    const call: OpenCall = {};
    if (replySubject) callsByReplySubject.set(replySubject, call);
    const forget = (): void => void callsByReplySubject.delete(replySubject);
    const stream = (producer: Producer): void => {
      call.onCredit = isolate(() => writer.stream(caller, producer, forget));
    };
    call.admitted = admission.admit({
      name,
      timeout: Number(header(request, TIMEOUT)),
      run: (cancellation) =>
        isolate(() => receive(gateway, toIncoming(receiver, name, request, cancellation, {}))),
      respond(reply) {
        forget();
        writer.reply(caller, reply);
      },
      stream: readsFrames && replySubject ? stream : undefined,
    });
  };

  return {
    request(name, request) {
      try {
        admit(name, request);
      } catch {
        // The client parses headers on first use, and throws on malformed ones.
        const refusal = replyWith(errorAbout("BAD_REQUEST", name, "has malformed headers"));
        writer.reply({ request, name, rich: false, types: undefined }, refusal);
      }
    },
    control(message) {
      const { replySubject, total } = readControl(message.string());
      const call = callsByReplySubject.get(replySubject);
      if (total === undefined) call?.admitted?.cancel();
      else call?.onCredit?.(total);
    },
    forbidden(violation) {
      if (violation.operation !== "publish") return;
      // Stopping a stream sends its last frame, which `reportIfOwn` then finds as a recent reply.
      callsByReplySubject.get(violation.subject)?.admitted?.cancel();
      writer.reportIfOwn(violation);
    },
  };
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
  const handler = createRequestHandler(connection, receiver, admission);
  const requests = subjects.map((subject) =>
    connection.subscribe(`${prefix}.${subject}`, {
      queue,
      callback(error, message) {
        if (error) gateway.refuse(error, subject);
        else handler.request(message.subject.slice(prefix.length + 1), message);
      },
    }),
  );
  // These are outside the queue group, because a control message must reach the call's own replica.
  const controls = [...new Set(subjects.map((subject) => splitName(subject)[0]))].map((module) =>
    connection.subscribe(`${prefix}.cancel.${module}.*`, {
      callback(error, message) {
        if (error) gateway.refuse(error, `${module}.*`);
        else handler.control(message);
      },
    }),
  );
  // A draining connection closes its subscriptions first, when a last frame can still be sent.
  for (const { closed } of controls) closed.then((refusal) => refusal || streams.close());
  const stopWatching = watchConnection(connection, {
    forbidden: handler.forbidden,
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
