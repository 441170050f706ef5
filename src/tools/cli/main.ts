#!/usr/bin/env node
import { UsageError } from "./report.js";
import { run } from "./run.js";

// A reader such as `head` may close the pipe before the end.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  const { output, exitCode } = run(process.argv.slice(2), process.cwd());
  process.stdout.write(output);
  process.exitCode = exitCode;
} catch (error) {
  console.error(error instanceof UsageError ? `busmap: ${error.message}` : error);
  // Exit code 1 always means that `check` found a command without a handler.
  process.exitCode = 2;
}
