import type { Msg } from "@nats-io/nats-core";
import type { Message } from "../../transports/nats/messages.js";
import type { Source } from "../queue-stream.js";
import { readable } from "../stored-command.js";

/** A stored command in a worker's hands. */
export interface Delivery {
  readonly name: string;
  readonly message: Message;
  readonly sequence: number;
  /** The same at each delivery of one command. With its time, since a new stream counts from 1. */
  readonly key: string;
  /** How often the server has delivered it, this time included. */
  readonly count: number;
  /** Where its verdict goes. A second delivery to the same worker replaces it. */
  replyTo: string;
}

export function toDelivery({ subjectPrefix }: Source, message: Msg): Delivery {
  const replyTo = message.reply ?? "";
  // $JS.ACK[.<domain>.<account>].<stream>.<consumer>.<count>.<sequence>.<delivery>.<nanoseconds>...
  const tokens = replyTo.split(".");
  const first = tokens.length === 9 ? 4 : 6;
  return {
    name: message.subject.slice(subjectPrefix.length),
    message: readable(message),
    sequence: Number(tokens[first + 1]),
    key: `${tokens[first + 1]} ${tokens[first + 3]}`,
    count: Number(tokens[first]),
    replyTo,
  };
}

/** When the server stored it, in milliseconds since 1970. */
export const storedAt = ({ key }: Delivery): number => Number(key.slice(key.indexOf(" "), -6));

/** The id of its dead letter. It is the same in every release, so that two workers store one. */
export function letterIdOf(delivery: Delivery): string {
  return `dead ${delivery.sequence} ${new Date(storedAt(delivery)).toISOString()}`;
}
