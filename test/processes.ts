import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const root = fileURLToPath(new URL("..", import.meta.url));

const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined };

/** Runs a program to its end. A failure carries what it printed. */
export async function run(command, args, options = {}) {
  try {
    const settings = { cwd: root, maxBuffer: 2 ** 26, ...options, env: { ...env, ...options.env } };
    return (await promisify(execFile)(command, args, settings)).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout ?? ""}`);
  }
}

export const runTypeScript = (file, args = [], options = {}) =>
  run(process.execPath, ["--import", "tsx", file, ...args], options);

/** Starts a program that keeps running, and waits for the first thing that it prints. */
export async function startTypeScript(file, extraEnv = {}) {
  const child = spawn(process.execPath, ["--import", "tsx", file], {
    cwd: root,
    env: { ...env, ...extraEnv },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [greeting] = await Promise.race([
    once(child.stdout, "data"),
    exited.then(() => Promise.reject(new Error(`${file} ended before it was ready`))),
  ]);
  const stop = (signal = "SIGKILL") => {
    child.kill(signal);
    return exited;
  };
  return { child, greeting: `${greeting}`, stop };
}
