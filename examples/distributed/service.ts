import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { z } from "zod";
import type { Commands } from "./commands.js";

let lastId = 0;

export const bus = createBus<Commands>();

bus.module("student", {
  add({ name }, call) {
    if (name === "Nobody") throw call.fail("BANNED", { name });
    return { id: ++lastId, name, joined: new Date("2026-09-01") };
  },
  hello: () => `process ${process.pid}`,
});

export const gateway = createGateway(bus, {
  expose: { "student.add": z.object({ name: z.string().min(1) }), "student.hello": unchecked },
});
