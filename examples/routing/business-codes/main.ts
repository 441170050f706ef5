// Services found by a scan, behind one HTTP entrance that knows none of them.
import { createBus } from "busmap";
import { scan } from "busmap/decorators";
import { createGateway } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { z } from "zod";
import { post } from "../../post.js";
import type { Commands } from "./commands.js";

const bus = createBus<Commands>();
scan(bus, [await import("./services.js")]);
for (const { command, description } of bus.list()) console.log(command, description);

const entrance = createHttpHandler(
  createGateway(bus, {
    expose: { "business.*": z.object({ id: z.number() }) },
    onError: (error, { name }) => console.log("logged:", name, String(error)),
  }),
);

console.log(await post(entrance, "business.DC", { id: 7 }));
console.log(await post(entrance, "business.ORD2", { id: 7 }));
console.log(await post(entrance, "business.", { id: 7 }));
console.log(await post(entrance, "business.PROD", { id: 7 }));
console.log(await post(entrance, "business.ORD", { id: 0 }));
