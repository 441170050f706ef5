// Random values between a release and the current package, both ways round.
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { SEED } from "../../support.js";
import { anyValue, BINARY_VALUES, exactly, withoutPrototype } from "../../wire/values.js";
import { clientOf, gatewayOf } from "./peers.js";

function overHttp(caller, server, handlers) {
  const handler = server.createHttpHandler(gatewayOf(server, { test: handlers }));
  const fetch = (url, init) => handler(new Request(url, init));
  return clientOf(caller, caller.httpTransport({ url: "http://localhost", fetch }));
}

function betweenThreads(caller, server, handlers) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  server.servePort(gatewayOf(server, { test: handlers }), port1);
  return clientOf(caller, caller.portTransport(port2));
}

const isSame = (one, other) => isDeepStrictEqual(exactly(one), exactly(other));

export function testValues(packages, version) {
  const isFirst = version === "0.1.0";

  describe.each([
    ["released", "current"],
    ["current", "released"],
  ])("from the %s package to the %s one", (from, to) => {
    it("each side reads the table that the other wrote", async () => {
      let received;
      const client = overHttp(packages[from], packages[to], {
        echo(payload) {
          received = payload;
          return payload;
        },
      });
      const property = fc.asyncProperty(anyValue, async (value) => {
        // The bigint makes both sides choose the table.
        const sent = [value, 0n];
        return isSame(await client.send("test.echo", sent), sent) && isSame(received, sent);
      });
      await fc.assert(property, { seed: SEED, numRuns: 500 });
    });

    it.skipIf(isFirst)("an object with no prototype still arrives in another thread", async () => {
      const client = betweenThreads(packages[from], packages[to], {
        echo: (payload) => payload,
      });
      expect(await client.send("test.echo", [withoutPrototype({ a: 1 })])).toEqual([{ a: 1 }]);
    });
  });

  it.each(isFirst ? [overHttp] : [overHttp, betweenThreads])(
    "the release refuses each binary type, with an error that is not retried: %o",
    async (connect) => {
      const { released, current } = packages;
      const handlers = { accept() {}, value: (index) => BINARY_VALUES[index] };
      const toRelease = connect(current, released, handlers);
      const fromRelease = connect(released, current, handlers);
      for (const [index, value] of BINARY_VALUES.entries()) {
        expect((await toRelease.trySend("test.accept", value)).error.code).toBe("BAD_REQUEST");
        expect((await fromRelease.trySend("test.value", index)).error).toMatchObject({
          code: isFirst ? "INVALID_RESULT" : "BAD_REQUEST",
          message: expect.stringContaining(value.constructor.name),
        });
      }
    },
  );
}
