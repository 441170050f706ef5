import { createBus } from "busmap";
import { defineContract, routesOf } from "busmap/contract";
import { createGateway, unchecked } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { z } from "zod";
import { JSON_TYPE } from "../transports/http/servers.js";

/** A response's status, headers and parsed body. An empty body is `undefined`. */
export async function read(response) {
  const text = await response.text();
  const headers = Object.fromEntries(response.headers);
  const isJson = text && headers["content-type"]?.includes("json");
  return { status: response.status, headers, body: isJson ? JSON.parse(text) : text || undefined };
}

/** Returns a function that sends a line such as "GET /a". A body that is not text or bytes is sent as JSON. */
export function callerOf(origin, send = fetch) {
  return async (line, value, headers = value === undefined ? {} : JSON_TYPE) => {
    const [method, path] = line.split(" ");
    const isRaw = typeof value === "string" || value instanceof Uint8Array;
    const body = isRaw ? value : JSON.stringify(value);
    return read(await send(new Request(origin + path, { method, headers, body })));
  };
}

/** Serves commands in process. Each answers with its name and the payload that its schema would get. */
export function echo(commands, options, handlerOptions) {
  const entries = Object.entries(commands).map(([name, entry]) => [
    name,
    { result: z.unknown(), ...entry },
  ]);
  const routes = routesOf(defineContract(Object.fromEntries(entries)), options);
  const bus = createBus();
  for (const [name] of entries) bus.handle(name, (payload) => ({ name, payload }));
  const gateway = createGateway(bus, { expose: { "*": unchecked } });
  return callerOf("http://localhost", createHttpHandler(gateway, { routes, ...handlerOptions }));
}
