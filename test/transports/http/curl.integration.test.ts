import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { iterate } from "busmap";
import { expect, it, onTestFinished } from "vitest";
import { root, run, startTypeScript } from "../../processes.js";
import { createService, eventually } from "../call-sites.js";
import { HANDLERS, listen } from "./servers.js";

it("the example server answers the curl line in the docs", async () => {
  const [, command, answer] = readFileSync(`${root}docs/http.md`, "utf8").match(
    /^(curl .*)\n# (.*)/m,
  );
  const server = await startTypeScript("examples/distributed/http-server.ts", { PORT: "0" });
  onTestFinished(() => server.stop());
  const line = command.replace("127.0.0.1:3000", server.greeting.match(/127\.0\.0\.1:\d+/)[0]);
  expect(await run("sh", ["-c", line], { env: { no_proxy: "*" } })).toBe(answer);
  expect(
    await run("sh", ["-c", `${line.replace(/-H '.*?'/, "")} -w ' %{http_code}'`], {
      env: { no_proxy: "*" },
    }),
  ).toMatch(/urlencoded.* 415$/);
});

it.each(HANDLERS)("curl -N prints each item as it comes, from %s", async (_, createListener) => {
  const { bus, gateway } = createService();
  let signal;
  bus.handle("student.watch", (_, call) => {
    signal = call.signal;
    return iterate(bus, "student.added", { signal });
  });
  const url = `${await listen(createListener(gateway))}/student.watch`;
  const curl = spawn("curl", [
    "-sN",
    "--noproxy",
    "*",
    url,
    "-H",
    "content-type: application/json",
    "-d",
    "",
  ]);
  onTestFinished(() => curl.kill());
  const lines = createInterface(curl.stdout)[Symbol.asyncIterator]();
  const nextEvent = async () => `${(await lines.next()).value}${(await lines.next()).value}`;

  expect(await nextEvent()).toBe(":");
  for (const name of ["Ada", "学生"]) {
    bus.emit("student.added", name);
    expect(await nextEvent()).toMatch(new RegExp(`^data: .*"${name}"`));
  }
  // Only the heartbeat is left to come.
  expect(await nextEvent()).toBe(":");
  curl.kill();
  await eventually(() => expect(signal.aborted).toBe(true));
});
