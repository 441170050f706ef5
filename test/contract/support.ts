import { once } from "node:events";
import { createServer } from "node:http";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { createBus } from "busmap";
import { checkResults, schemasOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import { createParser } from "eventsource-parser";

const createAjv = (options) => addFormats(new Ajv({ allowUnionTypes: true, ...options }));
const strictAjv = createAjv({ strictTuples: false });

/** Whether a schema that stands alone takes a value. An unknown keyword is an error. */
export const fits = (schema, value) => strictAjv.validate(schema, value);

/** Gives the faults of a value against the schema that a document has for a response. */
export function responseChecker(document) {
  const ajv = createAjv({ strict: false, meta: false, validateSchema: false }).addSchema(
    document,
    "document",
  );
  return (name, status, type, value) => {
    const response = document.paths[`/${name}`].post.responses[status];
    if (!response) return [`${name} has no response ${status}`];
    const place = response.$ref ?? `#/paths/~1${name}/post/responses/${status}`;
    const validate = ajv.getSchema(`document${place}/content/${type.replace("/", "~1")}/schema`);
    return validate(value) ? [] : validate.errors;
  };
}

export async function listen(gateway, options) {
  const server = createServer(createNodeHandler(gateway, options)).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async close() {
      server.closeAllConnections();
      await once(server.close(), "close");
    },
  };
}

/** The answer to a plain caller, from a contract whose every command has this handler. */
export function postInProcess(contract, path, handler) {
  const bus = createBus();
  bus.use(checkResults(contract));
  bus.fallback("*", handler);
  const handle = createHttpHandler(createGateway(bus, { expose: schemasOf(contract, ["*"]) }));
  const init = { method: "POST", headers: { "content-type": "application/json" } };
  return handle(new Request(`http://localhost${path}`, init));
}

export function eventsIn(text) {
  const events = [];
  const onEvent = ({ event, data }) => events.push({ event, data: JSON.parse(data) });
  createParser({ onEvent }).feed(text);
  return events;
}
