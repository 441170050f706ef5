// Follows the tutorial from an empty folder, with the packed tarball, and checks each step.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, it, onTestFinished } from "vitest";
import { root } from "../processes.js";
import { freePort } from "../support.js";
import { createProject, pinned } from "./support.js";

const SERVER = "npx tsx server.ts";

/** Starts the server without npx, so that ending this process ends the server. */
async function startServer(folder) {
  const child = spawn(process.execPath, ["--import", "tsx", "server.ts"], {
    cwd: folder,
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill());
  return `${(await once(child.stdout, "data"))[0]}`;
}

it("each step compiles, and prints what the page shows", async () => {
  const project = createProject();
  rmSync(join(project.folder, "package.json"));
  const shell = (command) => project.run("sh", "-ec", command);
  const page = readFileSync(`${root}docs/tutorial.md`, "utf8").replaceAll(
    "3000",
    `${await freePort()}`,
  );
  let commandsRun = 0;

  for (const [, language, text] of page.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    if (language === "sh") {
      const withVersions = text.replace(/zod|tsx|@types\/node/g, pinned);
      await shell(
        withVersions
          .replace(/\/path\/to\/\S+/, inject("tarball"))
          .replaceAll("install", "install --prefer-offline"),
      );
    } else if (language === "json") writeFileSync(join(project.folder, "tsconfig.json"), text);
    else if (language === "ts") {
      const [, file, isAddition] = text.match(/^\/\/ (\S+\.ts)(, at the end)?\n/);
      (isAddition ? appendFileSync : writeFileSync)(join(project.folder, file), text);
    } else {
      expect(await shell("npx tsc")).toBe("");
      for (const [, command, shown] of text.matchAll(/^\$ (.*)\n((?:[^$].*\n)*)/gm)) {
        const printed = await (command === SERVER ? startServer(project.folder) : shell(command));
        expect(printed.trim(), command).toBe(shown.trim());
        commandsRun++;
      }
    }
  }
  expect(commandsRun).toBe(page.match(/^\$ /gm).length);
});
