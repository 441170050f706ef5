import { errorAbout } from "../../errors/raise.js";
import { onAbort } from "../../support/abort.js";
import type { Loss } from "./endpoint.js";
import { Exchange, type Outgoing } from "./exchange.js";
import type { Link } from "./connection.js";

/** Sends a call, once the other end serves. It gives up if that takes over `timeout`. */
export type Caller = (call: Outgoing, timeout: number) => void;

/** How long a call waits for a server to take the place of one that said it had closed. */
const SUCCESSOR_MS = 1000;

/** Kept on the port under a registered symbol, so that two copies of the package share one count. */
const LAST_ID = Symbol.for("busmap.lastCallId");

function nextId(port: { [LAST_ID]?: number }): number {
  port[LAST_ID] = (port[LAST_ID] ?? 0) + 1;
  return port[LAST_ID];
}

function notSent(name: string, { why, cause }: Loss): Error {
  return errorAbout("UNAVAILABLE", name, `was not sent: ${why}`, { cause });
}

export function createCaller(link: Link, port: object): Caller {
  const inFlight = new Map<number, Exchange>();
  /** For each call that waits, what sends it or, given a loss, fails it. */
  const waiting = new Set<(loss?: Loss) => void>();
  let server: "unknown" | "serving" | "closed" = "unknown";

  const send = ({ body, ...call }: Outgoing): void => {
    const id = nextId(port);
    try {
      link.post({ kind: "call", id, detail: call.name, body });
      new Exchange(link, inFlight, id, call);
    } catch (error) {
      call.reject(error);
    }
  };

  const wait = (call: Outgoing, ms: number): void => {
    const { name, signal, reject } = call;
    const leave = (): void => {
      waiting.delete(resume);
      clearTimeout(timer);
      stopWatching?.();
    };
    const resume = (loss?: Loss): void => {
      leave();
      if (loss) reject(notSent(name, loss));
      else send(call);
    };
    const why = `nothing served the other end of its port within ${ms} ms`;
    const timer = setTimeout(resume, ms, { why });
    const stopWatching =
      signal &&
      onAbort(signal, () => {
        leave();
        reject(signal.reason);
      });
    waiting.add(resume);
  };

  const greet = (): void => link.post({ kind: "hello", id: 0 });

  const lose = (loss: Loss, state: typeof server): void => {
    server = state;
    for (const exchange of inFlight.values()) exchange.lose(loss);
    if (link.ended()) for (const resume of waiting) resume(loss);
    else greet();
  };

  link.join({
    frame(frame) {
      const { kind } = frame;
      if (kind === "reply" || kind === "item" || kind === "stream")
        inFlight.get(frame.id)?.take(frame);
      else if (kind === "closed") lose({ why: "its server closed" }, "closed");
      else if (kind === "serving") {
        server = "serving";
        if (link.isOpen()) for (const resume of waiting) resume();
      }
    },
    open: greet,
    lost: (loss) => lose(loss, "unknown"),
  });
  greet();

  return (call, timeout) => {
    const loss = link.ended();
    if (loss) call.reject(notSent(call.name, loss));
    else if (server === "serving" && link.isOpen()) send(call);
    else wait(call, server === "closed" ? Math.min(timeout, SUCCESSOR_MS) : timeout);
  };
}
