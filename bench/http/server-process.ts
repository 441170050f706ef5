import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";

/** Serves on loopback for the parent process, and answers each message with its CPU time in µs. */
export async function serveForParent(listener: RequestListener): Promise<void> {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  process.once("disconnect", () => process.exit());
  process.on("message", () => {
    const { user, system } = process.cpuUsage();
    process.send?.(user + system);
  });
  process.send?.((server.address() as AddressInfo).port);
}

/** Runs this program again, as the contestant's server. */
export async function forkServer(contestant: string) {
  const child = fork(process.argv[1] ?? "", [contestant, "server"]);
  const answer = async (): Promise<number> => (await once(child, "message"))[0];
  return {
    port: await answer(),
    cpuTime(): Promise<number> {
      child.send("cpu");
      return answer();
    },
    stop: () => child.disconnect(),
  };
}
