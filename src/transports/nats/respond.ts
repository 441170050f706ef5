import type { Msg, NatsConnection } from "@nats-io/nats-core";
import type { Gateway } from "../../gateway/types.js";
import { encodeReply } from "../../wire/encode.js";
import type { Reply } from "../../wire/reply.js";
import {
  CONTENT_TYPE,
  contentType,
  type Message,
  maxPayload,
  publishOptions,
  toHeaders,
  toMessage,
} from "./messages.js";

function replyMessage(
  gateway: Pick<Gateway, "refuse">,
  name: string,
  reply: Reply,
  rich: boolean,
  limit: number,
): Message {
  const encoded = encodeReply(gateway, name, reply, rich);
  const type = contentType(encoded);
  try {
    return toMessage(
      name,
      "result",
      encoded.text,
      type ? toHeaders(name, { [CONTENT_TYPE]: type }) : undefined,
      limit,
    );
  } catch (error) {
    return toMessage(name, "result", JSON.stringify(gateway.refuse(error, name)), undefined, limit);
  }
}

/** Makes what answers a request. It never throws: a reply that cannot be sent is reported. */
export function createResponder(
  gateway: Pick<Gateway, "refuse">,
  connection: NatsConnection,
): (message: Msg, name: string, reply: Reply, rich?: boolean) => void {
  return (message, name, reply, rich = false) => {
    try {
      const answer = replyMessage(gateway, name, reply, rich, maxPayload(connection));
      message.respond(answer.data, publishOptions(answer));
    } catch (error) {
      gateway.refuse(error, name);
    }
  };
}
