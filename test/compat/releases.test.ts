// The two promises: what was written against a release, and what it stored, keep working.
import { beforeAll, describe } from "vitest";
import { testAdditions } from "./releases/additions.js";
import { testBridges } from "./releases/bridges.js";
import { buildRelease, lacksHistory } from "./releases/build.js";
import { testContexts } from "./releases/contexts.js";
import { testHttp } from "./releases/http.js";
import { testNats } from "./releases/nats.js";
import { testPortPeers } from "./releases/port-peers.js";
import { testPrograms } from "./releases/programs.js";
import { testDelaysAndTypes, testQueues } from "./releases/queues.js";
import { testQueuedTypedArrays, testRollingUpgrade } from "./releases/rolling-upgrade.js";
import { testStreamsAndTypes } from "./releases/streams-and-types.js";
import { testValues } from "./releases/values.js";
import releases from "./releases.json";

for (const { version, commit } of releases) {
  const skipped = await lacksHistory(commit);
  if (skipped) console.warn(`Release ${version} is skipped: it needs a clone with full history.`);

  describe.skipIf(skipped)(`release ${version}`, () => {
    const packages = {};
    beforeAll(async () => {
      Object.assign(packages, await buildRelease(commit));
    });

    describe.each([
      ["released", "current"],
      ["current", "released"],
    ])("from the %s package to the %s one", (from, to) => {
      const pair = () => [packages[from], packages[to]];
      describe("over HTTP", () => testHttp(pair, "createHttpHandler"));
      describe("over NATS", () => testNats(pair));
      describe("a bridge", () => testBridges(pair));
      describe("a queue", () => testQueues(pair));
      if (version === "0.1.0") return;
      testStreamsAndTypes(pair);
      describe("beside a port's other version", () => testPortPeers(pair));
      describe("a queue's delays and custom types", () => testDelaysAndTypes(pair));
    });

    describe("to the current Node handler", () =>
      testHttp(() => [packages.released, packages.current], "createNodeHandler"));

    if (version === "0.1.0") {
      describe("beside newer features", () => testAdditions(packages));
      describe("in a rolling upgrade", () => testRollingUpgrade(packages));
    }

    describe("values", () => testValues(packages, version));
    describe("beside queued typed arrays", () => testQueuedTypedArrays(packages));
    describe("a context that is", () => testContexts(packages));

    describe("its programs, on the current package", () => testPrograms(packages));
  });
}
