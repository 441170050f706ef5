import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import { enrol } from "./call-sites.js";
import type { Commands } from "./commands.js";

const bus = createBus<Commands>();
bus.fallback(
  "student",
  remote(httpTransport({ url: process.argv[2] ?? "http://127.0.0.1:3000/rpc" })),
);

await enrol(bus);
