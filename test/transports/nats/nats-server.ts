import { type ChildProcessByStdio, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { findProgram } from "../../find-program.js";

export const findNatsServer = () => findProgram("nats-server", "NATS_SERVER");

/** Starts a real server on a free loopback port, with JetStream in a temporary folder. */
export async function startNats(config = "") {
  const folder = mkdtempSync(join(tmpdir(), "busmap-nats-"));
  writeFileSync(join(folder, "nats.conf"), config);
  let port = "-1";
  let child: ChildProcessByStdio<null, null, Readable>;
  let exited: Promise<unknown>;

  async function start() {
    const args = [
      "-c",
      join(folder, "nats.conf"),
      "-a",
      "127.0.0.1",
      "-p",
      port,
      "-js",
      "-sd",
      folder,
    ];
    child = spawn(findNatsServer(), args, { stdio: ["ignore", "ignore", "pipe"] });
    exited = once(child, "exit");
    let log = "";
    await new Promise<void>((resolve, reject) => {
      exited.then(() => reject(new Error(`nats-server ended:\n${log}`)), reject);
      createInterface(child.stderr).on("line", (line) => {
        log += `${line}\n`;
        port = line.match(/client connections on 127\.0\.0\.1:(\d+)/)?.[1] ?? port;
        if (line.includes("Server is ready")) resolve();
      });
    });
  }

  async function kill(signal: NodeJS.Signals = "SIGKILL") {
    child.kill(signal);
    await exited;
  }

  await start();
  return {
    url: `127.0.0.1:${port}`,
    start,
    kill,
    /** Stops it with its sockets open, as when its machine drops off the network. */
    freeze: () => child.kill("SIGSTOP"),
    thaw: () => child.kill("SIGCONT"),
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
