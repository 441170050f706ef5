import type { NatsConnection } from "@nats-io/nats-core";
import { check } from "../../errors/raise.js";

/**
 * A connection from the official client. It is described by shape, because the client's own
 * declarations do not compile under `exactOptionalPropertyTypes` with `skipLibCheck` off.
 */
export interface Connection {
  publish(subject: string): void;
  subscribe(subject: string): unknown;
  request(subject: string): Promise<unknown>;
  flush(): Promise<void>;
  closed(): Promise<unknown>;
  isClosed(): boolean;
  isDraining(): boolean;
}

export function checkConnection(
  owner: string,
  connection: Connection,
): asserts connection is NatsConnection {
  check(
    typeof connection?.request === "function",
    owner,
    "needs a connection. Await connect() first",
  );
}
