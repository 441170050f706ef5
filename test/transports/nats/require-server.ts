import { findNatsServer } from "./nats-server.js";

export function setup() {
  findNatsServer();
}
