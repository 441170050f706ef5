import { readFileSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { root, run, startTypeScript } from "../../processes.js";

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
