import { parentPort } from "node:worker_threads";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { servePort } from "busmap/port";
import { type Commands, primes } from "./primes.js";

if (!parentPort) throw new Error("This file runs in a worker. Start main.ts instead.");

const bus = createBus<Commands>();
bus.module("primes", primes);
servePort(createGateway(bus, { expose: { "primes.*": unchecked } }), parentPort);
