import { getEventListeners, once } from "node:events";
import { createServer } from "node:net";

export const tick = () => new Promise((resolve) => setImmediate(resolve));

export const never = () => new Promise(() => {});

export function deferred() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

export const abortListeners = (signal) => getEventListeners(signal, "abort").length;

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Expected a throw");
}

export const rejectionOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected a rejection, got ${JSON.stringify(value)}`)),
    (error) => error,
  );

export const throwing = (error) => () => {
  throw error;
};

export const SEED = 20_261_220;

/** A loopback port on which nothing listens. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** The items that a loop gets, and what it then throws. */
export async function drain(stream) {
  const items = [];
  try {
    for await (const item of stream) items.push(item);
    return { items };
  } catch (error) {
    return { items, error };
  }
}
