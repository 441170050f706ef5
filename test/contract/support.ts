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
const strictAjv = createAjv({ strictTuples: false, strictTypes: false });

/** Whether a schema that stands alone accepts a value. An unknown keyword is an error. */
export const fits = (schema, value) => strictAjv.validate(schema, value);

export function schemaChecker(document) {
  const options = { strict: false, meta: false, validateSchema: false };
  const ajv = createAjv(options).addSchema(document, "document");
  return (place, type, value) => {
    const validate = ajv.getSchema(`document${place}/content/${type.replace("/", "~1")}/schema`);
    return validate(value) ? [] : validate.errors;
  };
}

/** Lists the faults of a value against the schema that a document has for a response. */
export function responseChecker(document) {
  const faults = schemaChecker(document);
  return (name, status, type, value) => {
    const response = document.paths[`/${name}`].post.responses[status];
    if (!response) return [`${name} has no response ${status}`];
    return faults(response.$ref ?? `#/paths/~1${name}/post/responses/${status}`, type, value);
  };
}

/** Lists the faults of a value against the schema that a document has for a request's body. */
export function requestChecker(document) {
  const faults = schemaChecker(document);
  return (name, value) => faults(`#/paths/~1${name}/post/requestBody`, "application/json", value);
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

/** Serves a contract whose every command has this handler. Returns a function that posts JSON. */
export function serveInProcess(contract, handler) {
  const bus = createBus();
  bus.use(checkResults(contract));
  bus.fallback("*", handler);
  const gateway = createGateway(bus, { expose: schemasOf(contract, ["*"]), onError() {} });
  const handle = createHttpHandler(gateway);
  const init = { method: "POST", headers: { "content-type": "application/json" } };
  return (path, payload) =>
    handle(new Request(`http://localhost${path}`, { ...init, body: JSON.stringify(payload) }));
}

export const postInProcess = (contract, path, handler) => serveInProcess(contract, handler)(path);

export function eventsIn(text) {
  const events = [];
  const onEvent = ({ event, data }) => events.push({ event, data: JSON.parse(data) });
  createParser({ onEvent }).feed(text);
  return events;
}
