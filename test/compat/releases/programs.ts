import { describe, expect, it } from "vitest";
import { run, runTypeScript } from "../../processes.js";
import { COMPILERS, TYPE_PROJECTS } from "../support.js";
import { natsForTest } from "./peers.js";

export function testPrograms(packages) {
  const inUpgraded = (options) => ({ cwd: packages.current.folder, ...options });

  it("find the tarball, not the release that lies around them", () => {
    expect(packages.current.main).toContain("/upgraded/node_modules/busmap/dist/");
    expect(packages.released.main).not.toContain("/upgraded/");
  });

  describe.each(COMPILERS)("TypeScript %s", (_, compiler) => {
    it.each(TYPE_PROJECTS)("compiles %s unchanged", async (project) => {
      expect(await run(process.execPath, [compiler, "-p", project], inUpgraded())).toBe("");
    });
  });

  it("the examples print what the release's own tests expect", async () => {
    const vitest = `${packages.released.folder}/node_modules/vitest/vitest.mjs`;
    const args = [vitest, "run", "-c", "test/vitest.config.ts", "test/examples"];
    const report = await run(process.execPath, [...args, "--testTimeout=200000"], inUpgraded());
    expect(report).toMatch(/Tests +(\d+) passed \(\1\)/);
  });

  it("the NATS example reaches both of its replicas", async () => {
    const env = { NATS_URL: (await natsForTest()).url };
    expect(
      await runTypeScript("examples/distributed/nats-client.ts", [], inUpgraded({ env })),
    ).toBe("Ada joined in 2026\nNobody is banned\nprocesses that answered: 2\n");
  });
}
