import type { Msg, NatsConnection } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { decodeReply } from "../../wire/decode.js";
import type { Reply } from "../../wire/reply.js";
import { typeOf } from "./messages.js";

/** One call, as its caller has it from the request to the last frame. */
export interface Exchange {
  readonly connection: NatsConnection;
  readonly prefix: string;
  readonly types: TypeTable | undefined;
  readonly name: string;
  readonly signal: AbortSignal | undefined;
}

const NO_RESPONDERS = 503;

export function cancelSubject({ prefix, name }: Exchange): string {
  return `${prefix}.cancel.${name}`;
}

/** Sends a cancellation or a credit. */
export function tellServer(exchange: Exchange, body: string): void {
  try {
    exchange.connection.publish(cancelSubject(exchange), body);
  } catch {
    // The connection has closed. The server ends a call at its deadline, and a stream on silence.
  }
}

export function readReply({ name, types }: Exchange, answer: Msg): Reply {
  if (answer.headers?.code === NO_RESPONDERS) {
    throw errorAbout(
      "UNAVAILABLE",
      name,
      "has no responder on NATS. Check that a server exposes it under this prefix",
    );
  }
  const type = typeOf(answer);
  const reply = type && decodeReply(answer.data, type, { name, types });
  if (!reply) throw errorAbout("UNAVAILABLE", name, "got an answer that is not a gateway's reply");
  return reply;
}
