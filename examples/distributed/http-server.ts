import { serve } from "@hono/node-server";
import { createHttpHandler } from "busmap/http";
import { gateway } from "./service.js";

serve(
  {
    fetch: createHttpHandler(gateway),
    hostname: "127.0.0.1",
    port: Number(process.env.PORT ?? 3000),
  },
  ({ port }) => console.log(`Listening on http://127.0.0.1:${port}/rpc`),
);
