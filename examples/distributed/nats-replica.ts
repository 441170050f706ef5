import { connect } from "@nats-io/transport-node";
import { serveNats } from "busmap/nats";
import { gateway } from "./service.js";

const connection = await connect({ servers: process.env.NATS_URL ?? "127.0.0.1:4222" });
const server = await serveNats(gateway, connection);
process.send?.("ready");

process.once("SIGTERM", async () => {
  await server.close();
  await connection.close();
});
