import { check } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import type { None } from "../../types/support.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { type Capacity, createAdmission } from "../shared/admission.js";
import { beforeDeadline, type Closable, closable } from "../shared/closable.js";
import { checkGateway, type GivenContext } from "../shared/receive.js";
import { createStreams, type StreamCapacity } from "../shared/stream-writer.js";
import { createCallHandler } from "./call-handler.js";
import { randomId } from "./call-ids.js";
import { cloneCodec, textCodec } from "./codecs.js";
import { connectionOf } from "./connection.js";
import type { Port } from "./endpoint.js";

/** The last argument of `servePort`. Its limits are for this one port. */
export interface ServePortOptions<Context = None> extends Capacity, StreamCapacity {
  /** Returns each call's context. It has no argument, because the port identifies the caller. */
  readonly context?: (() => GivenContext<Context>) | undefined;
  /** On a socket, the largest message to accept; 1 MiB by default. */
  readonly maxMessageBytes?: number | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
}

/** How long a closing server waits for its caller to confirm the `closed` frame. */
const CONFIRM_CLOSE_MS = 250;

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
  const connection = connectionOf("servePort", port);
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

  const codec = connection.isSocket
    ? textCodec(types, "maxMessageBytes", maxMessageBytes)
    : cloneCodec(types);
  const handler = createCallHandler({ gateway, context, connection, codec, admission });
  const serverId = randomId();
  let isClosing = false;
  let hasCaller = false;
  let confirmClose: (() => void) | undefined;

  const announce = (): void => {
    if (!isClosing) connection.post({ kind: "serving", id: serverId });
  };

  const leave = connection.join({
    frame(frame) {
      const { kind } = frame;
      if (kind === "call" || kind === "hello") hasCaller = true;
      if (kind === "hello") {
        announce();
        confirmClose?.();
      }
      if (kind === "call" && isClosing) handler.refuse(frame, "found its server closing");
      else handler.handle(frame);
    },
    open: announce,
    lost({ why, cause, isCrash }) {
      hasCaller = false;
      confirmClose?.();
      handler.abandonAll(why);
      // The runtime does not report a worker's error while busmap listens for it.
      if (isCrash) gateway.refuse(cause, "servePort");
    },
    peerEnded({ kind, id }) {
      if (kind === "hello") handler.abandonCaller(id);
    },
  });
  announce();

  return closable(async (deadline) => {
    isClosing = true;
    await admission.finish(deadline);
    connection.post({ kind: "closed", id: 0 });
    // Once the caller has confirmed, its next call waits for a new server and is not lost.
    if (hasCaller) {
      const confirmed = new Promise<void>((resolve) => {
        confirmClose = resolve;
      });
      const timer = setTimeout(() => confirmClose?.(), CONFIRM_CLOSE_MS);
      await beforeDeadline(deadline, confirmed);
      clearTimeout(timer);
    }
    leave();
    served.delete(port);
  });
}
