// A worker thread that does what its `workerData` says.
import { parentPort, workerData } from "node:worker_threads";
import { servePort } from "busmap/port";
import { createService } from "./service.mjs";

if (workerData === "throw") throw new Error("No licence key");
if (workerData === "serve late") await new Promise((resolve) => setTimeout(resolve, 100));
const server = servePort(createService().gateway, parentPort);
parentPort.on("message", function onStop(message) {
  if (message !== "stop") return;
  parentPort.off("message", onStop);
  server.close();
});
