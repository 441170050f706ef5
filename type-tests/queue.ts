import type { NatsConnection } from "@nats-io/transport-node";
import type { Gateway } from "busmap/gateway";
import {
  createQueue,
  type DeadLetter,
  type IncomingMessage,
  type QueueCounts,
  type QueuedMessage,
} from "busmap/nats";
import { expectTypeOf } from "expect-type";

type Commands = { "mail.send": { payload: { to: string } }; "mail.sweep": { result: number } };

declare const connection: NatsConnection;
declare const gateway: Gateway<{ attempt?: number; user?: string }>;
declare const perhaps: number | undefined;

const types = {
  Url: {
    is: (value: unknown) => value instanceof URL,
    encode: (value: URL) => value.href,
    decode: (text: unknown) => new URL(String(text)),
  },
};
const queue = await createQueue<Commands>(connection, { name: "mail", domain: "hub", types });
createQueue<Commands>(connection, { name: "mail", apiPrefix: "shared.js" });
// @ts-expect-error a domain is text
createQueue<Commands>(connection, { name: "mail", domain: 1 });

queue.enqueue("mail.send", { to: "ada" }, { delay: 1000, id: "1" });
queue.enqueue("mail.send", { to: "ada" }, { delay: perhaps });
queue.enqueue("mail.sweep", undefined, { at: new Date() });
// @ts-expect-error a delay is milliseconds
queue.enqueue("mail.send", { to: "ada" }, { delay: "1s" });
// @ts-expect-error a time is a Date
queue.enqueue("mail.send", { to: "ada" }, { at: Date.now() });

const worker = await queue.work(gateway, {
  context(message) {
    expectTypeOf(message).toEqualTypeOf<QueuedMessage>();
    expectTypeOf(message.id).toEqualTypeOf<string | undefined>();
    return { attempt: message.attempt };
  },
  async onDeadLetter(letter) {
    expectTypeOf(letter).toEqualTypeOf<DeadLetter>();
    expectTypeOf(letter.cause?.message).toEqualTypeOf<string | undefined>();
    await queue.enqueue("mail.sweep", undefined, { id: letter.id, headers: letter.headers });
    // @ts-expect-error a command that ended its process has no cause
    letter.cause.stack;
  },
});
// One function serves both a server and a worker.
queue.work(gateway, { context: ({ name }: IncomingMessage) => ({ user: name }) });
// @ts-expect-error the context's attempt is a number
queue.work(gateway, { context: ({ attempt }) => ({ attempt: `${attempt}` }) });

expectTypeOf(worker.close({ timeout: 5000 })).toEqualTypeOf<Promise<void>>();
expectTypeOf(await queue.counts()).toEqualTypeOf<QueueCounts>();
// @ts-expect-error there is no such count
(await queue.counts()).failed;
