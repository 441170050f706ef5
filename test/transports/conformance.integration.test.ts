import { natsTransport, serveNats } from "busmap/nats";
import { describe } from "vitest";
import { testConformance } from "./conformance.js";
import { natsForTest } from "./nats/support.js";

describe("NATS", () =>
  testConformance(async (gateway, options, client) => {
    const nats = await natsForTest();
    const open = () => nats.open({ reconnect: false });
    const server = await serveNats(gateway, await open(), options);
    return {
      transport: natsTransport(await open(), client),
      close: () => server.close(),
      cut: () => nats.kill(),
    };
  }));
