import { check } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { type Capacity, createAdmission } from "../shared/admission.js";
import { checkGateway } from "../shared/check-gateway.js";
import { beforeDeadline, type Closable, closable } from "../shared/closable.js";
import type { GivenContext } from "../shared/receive.js";
import { createStreams, type StreamCapacity } from "../shared/streams.js";
import { createAnswerer } from "./call-handler.js";
import { cloneCodec, textCodec } from "./codecs.js";
import { linkOf } from "./connection.js";
import type { Port } from "./port.js";

/** The last argument of `servePort`. Its limits are for this one port. */
export interface ServePortOptions<Context = None> extends Capacity, StreamCapacity {
  /** Gives each call's context. It is told nothing, since the connection is the identity. */
  readonly context?: (() => GivenContext<Context>) | undefined;
  /** On a socket, the largest message to take; 1 MiB by default. */
  readonly maxMessageBytes?: number | undefined;
  /** Your own types, as the other end has them. */
  readonly types?: CustomTypes | undefined;
}

/** How long a closing server waits for its caller to confirm that it has heard. */
const FAREWELL_MS = 250;

const served = new WeakSet<Port>();

/**
 * Serves a gateway to the other end of a `MessagePort`, a `Worker` or a WebSocket.
 *
 * @example
 * ```ts
 * import { servePort } from "busmap/port";
 * servePort(gateway, self); // in a Web Worker
 * ```
 */
export function servePort<Context>(
  gateway: Gateway<Context>,
  port: Port,
  options: ServePortOptions<NoInfer<Context>> = {},
): Closable {
  const { context, maxMessageBytes = 1024 * 1024 } = options;
  checkGateway("servePort", gateway);
  const link = linkOf("servePort", port);
  checkOptionalFunction("servePort", "context", context);
  checkCount("servePort", "maxMessageBytes", maxMessageBytes);
  const types = readTypes("servePort", options.types);
  const streams = createStreams("servePort", gateway, options);
  const admission = createAdmission("servePort", options, streams);
  check(
    !served.has(port),
    "servePort",
    "already serves this port. Await that server's close first",
  );
  served.add(port);

  const codec = link.isSocket
    ? textCodec(types, "maxMessageBytes", maxMessageBytes)
    : cloneCodec(types);
  const answerer = createAnswerer({ gateway, context, link, codec, admission });
  let refusal: string | undefined;
  let hasCaller = false;
  let confirm: (() => void) | undefined;

  const announce = (): void => void (refusal || link.post({ kind: "serving", id: 0 }));

  const leave = link.join({
    frame(frame) {
      const { kind, id, detail } = frame;
      if (kind === "call") answerer.call(frame, refusal);
      else if (kind === "credit") answerer.credit(id, detail);
      else if (kind === "cancel") answerer.cancel(id);
      else if (kind === "hello") {
        answerer.restart();
        announce();
        confirm?.();
      }
      hasCaller ||= kind === "call" || kind === "hello";
    },
    open: announce,
    lost({ why, cause }) {
      hasCaller = false;
      confirm?.();
      answerer.abandon(why);
      // Listening for a worker's error keeps the runtime from reporting it.
      if (cause !== undefined && !link.isSocket) gateway.refuse(cause, "servePort");
    },
  });
  announce();

  return closable(async (deadline) => {
    refusal = "found its server closing";
    await admission.finish(deadline);
    link.post({ kind: "closed", id: 0 });
    // Once the caller has heard, its next call waits for a successor, and is not sent to nobody.
    if (hasCaller) {
      const confirmed = new Promise<void>((resolve) => {
        confirm = resolve;
      });
      const timer = setTimeout(() => confirm?.(), FAREWELL_MS);
      await beforeDeadline(deadline, confirmed);
      clearTimeout(timer);
    }
    leave();
    served.delete(port);
  });
}
