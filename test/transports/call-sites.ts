// The values and the module that the transports' own tests share.
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { validate } from "busmap/middleware";
import { vi } from "vitest";
import { z } from "zod";
import { deferred } from "../support.js";

export const RICH_VALUE = {
  date: new Date("2026-01-02T03:04:05.678Z"),
  map: new Map([[{ id: 1 }, new Set([1n, -0])]]),
  big: 2n ** 80n,
  missing: undefined,
  list: [undefined, Number.NaN, Number.NEGATIVE_INFINITY],
  bytes: new Uint8Array([0, 255]),
  text: "Zoë 学生 😀 \r\n\u2028 </script>",
};

export function createService() {
  const bus = createBus();
  const waits = [];
  const onError = vi.fn();
  const Named = z.object({ name: z.string() });
  bus.use("student.add", validate({ payload: Named }));
  bus.module("student", {
    add: ({ name }) => ({ id: 1, name }),
    echo: (payload) => payload,
    taken: (data, call) => Promise.reject(call.fail("TAKEN", data)),
    context: (_, call) => call.context,
    wait(_, { signal }) {
      const wait = { signal, ...deferred() };
      waits.push(wait);
      signal?.addEventListener("abort", () => wait.reject(signal.reason));
      return wait.promise;
    },
  });
  bus.handle("学生.添加/?#%", () => "odd name");
  const expose = { "student.*": unchecked, "student.add": Named, "学生.*": unchecked };
  return { bus, waits, onError, gateway: createGateway(bus, { expose, onError }) };
}

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 20_000, interval: 10 });
