import type { Msg, NatsConnection } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import { acceptsRich } from "../../wire/format.js";
import { replyWith } from "../../wire/reply.js";
import type { Admission } from "../shared/admission.js";
import { createIsolation } from "../shared/isolation.js";
import { receive } from "../shared/receive.js";
import { acceptsFrames, readControl } from "./frames.js";
import { type Receiver, toIncoming } from "./incoming.js";
import { ACCEPT, header, TIMEOUT } from "./messages.js";
import { createResponder } from "./replies.js";
import { createStreamSender } from "./send-stream.js";
import type { Violation } from "./status.js";

/** What a server does with each thing that NATS brings it. None of these throws. */
interface Desk {
  request(name: string, request: Msg): void;
  /** Takes a cancellation or a credit. */
  control(message: Msg): void;
  forbidden(violation: Violation): void;
}

export function createDesk<Context>(
  connection: NatsConnection,
  receiver: Receiver<Context>,
  admission: Admission,
): Desk {
  const { gateway } = receiver;
  const responder = createResponder(gateway, connection);
  const sender = createStreamSender(connection, responder);
  const isolate = createIsolation();

  const admit = (name: string, request: Msg): void => {
    const accept = header(request, ACCEPT);
    const rich = acceptsRich(accept);
    const framed = acceptsFrames(accept);
    // Such a caller is of 0.1.0. It would take a custom type for a broken reply, and try again.
    const types = rich && !framed ? undefined : receiver.types;
    const caller = { request, name, rich, types };
    const id = request.reply || undefined;
    admission.admit({
      name,
      id,
      timeout: Number(header(request, TIMEOUT)),
      start: (cancellation) =>
        isolate(() => receive(gateway, toIncoming(receiver, name, request, cancellation, {}))),
      respond: (reply) => responder.reply(caller, reply),
      stream:
        framed && id ? (producer) => isolate(() => sender.send(caller, id, producer)) : undefined,
    });
  };

  return {
    request(name, request) {
      try {
        admit(name, request);
      } catch {
        // The client parses headers on first use, and throws on malformed ones.
        const refusal = replyWith(errorAbout("BAD_REQUEST", name, "has malformed headers"));
        responder.reply({ request, name, rich: false, types: undefined }, refusal);
      }
    },
    control(message) {
      const { replySubject, total } = readControl(message.string());
      if (total === undefined) admission.cancel(replySubject);
      else sender.credit(replySubject, total);
    },
    forbidden(violation) {
      if (violation.operation !== "publish") return;
      // Stopping a stream sends its last frame, which makes it a recent reply.
      admission.cancel(violation.subject);
      responder.reportIfOwn(violation);
    },
  };
}
