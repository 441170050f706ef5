import { once } from "node:events";
import { createServer } from "node:http";
import { servePort } from "busmap/port";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { launchBrowser } from "../../browser.js";
import { drain } from "../../support.js";
import { createService } from "./service.mjs";
import { clientOn as clientInNode, listen, until } from "./support.js";

const bundle = (code) =>
  buildSync({
    stdin: {
      resolveDir: import.meta.dirname,
      contents: `
        import { createBus } from "busmap";
        import { remote } from "busmap/gateway";
        import { portTransport, servePort } from "busmap/port";
        import { createService } from "./service.mjs";
        const serve = (port) => servePort(createService().gateway, port);
        const clientOn = (port) => {
          const client = createBus();
          client.fallback("t", remote(portTransport(port, { timeout: 600_000 })));
          return client;
        };
        ${code}`,
    },
    bundle: true,
    format: "esm",
    write: false,
  }).outputFiles[0].text;

const scripts = {
  "/page.js": bundle("Object.assign(self, { serve, clientOn });"),
  "/worker.js": bundle("serve(self);"),
  "/late.js": bundle("await new Promise((resolve) => setTimeout(resolve, 200)); serve(self);"),
  "/calling.js": bundle(`postMessage({ got: await clientOn(self).send("t.echo", 5n) });`),
  "/clumsy.js": bundle(`serve(self); addEventListener("message", ({ data }) => data.trip?.());`),
  "/shared.js": bundle(`
    const { gateway } = createService();
    onconnect = ({ ports }) => servePort(gateway, ports[0]);`),
  "/broken.js": 'throw new Error("No licence key");',
};

const serveSite = ({ url }, response) => {
  const type = url === "/" ? "text/html" : "text/javascript";
  const body = url === "/" ? '<script type="module" src="/page.js"></script>' : scripts[url];
  response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
};
const site = createServer(serveSite);
const otherSite = createServer(serveSite);
const urlOf = (server) => `http://127.0.0.1:${server.address().port}/`;

let browser;
let context;
let page;

async function openPage() {
  const opened = await context.newPage();
  await opened.goto(urlOf(site));
  return opened;
}

async function addFrame(src, sandbox) {
  const frame = await page.evaluateHandle(
    async ([src, sandbox]) => {
      const element = Object.assign(
        document.createElement("iframe"),
        { src },
        sandbox && { sandbox },
      );
      await new Promise((onload) => document.body.append(Object.assign(element, { onload })));
      return element;
    },
    [src, sandbox],
  );
  return frame.contentFrame();
}

beforeAll(async () => {
  for (const server of [site, otherSite]) await once(server.listen(0, "127.0.0.1"), "listening");
  browser = await launchBrowser();
}, 120_000);

beforeEach(async () => {
  context = await browser.newContext();
  page = await openPage();
  return () => context.close();
}, 120_000);

afterAll(async () => {
  await browser?.close();
  site.close();
  otherSite.close();
}, 120_000);

/** Runs in the page. */
async function exercise([kind, url]) {
  const open = {
    worker: () => new Worker(url, { type: "module" }),
    socket: () => new WebSocket(url),
    channel() {
      const { port1, port2 } = new MessageChannel();
      serve(port2);
      return port1;
    },
  };
  const client = clientOn(open[kind]());
  const { at, bytes } = await client.send("t.echo", {
    at: new Date(5),
    bytes: Uint8Array.of(1, 2),
  });
  const { error } = await client.trySend("t.refuse");
  let sum = 0;
  for await (const item of await client.send("t.items", { count: 1000 })) sum += item;
  for await (const _ of await client.send("t.items", { count: 1, idle: true })) break;
  while ((await client.send("t.state")).producers);
  return [at.getTime(), [...bytes], error.code, error.data.at.getTime(), sum];
}

const EXERCISED = [5, [1, 2], "NO", 0, 499_500];

it.each([
  ["a Web Worker", "worker", "/worker.js"],
  ["a Web Worker that serves late", "worker", "/late.js"],
  ["a MessageChannel", "channel"],
])("values, errors and streams cross %s", async (_, kind, url) => {
  expect(await page.evaluate(exercise, [kind, url])).toEqual(EXERCISED);
});

it("values, errors and streams cross a WebSocket", async () => {
  const { url } = await listen((socket) => servePort(createService().gateway, socket));
  expect(await page.evaluate(exercise, ["socket", url])).toEqual(EXERCISED);
});

it("a worker calls its page", async () => {
  const got = await page.evaluate(() => {
    const worker = new Worker("/calling.js", { type: "module" });
    serve(worker);
    return new Promise((resolve) =>
      worker.addEventListener("message", ({ data }) => data.got && resolve(data.got)),
    );
  });
  expect(got).toBe(5n);
});

it.each([
  ["throws at start-up", "/broken.js"],
  ["is not found", "/missing.js"],
])("a worker that %s fails its calls", async (_, url) => {
  const messages = await page.evaluate(async (url) => {
    const client = clientOn(new Worker(url, { type: "module" }));
    const outcomes = [await client.trySend("t.echo"), await client.trySend("t.echo")];
    return outcomes.map(({ error }) => `${error.code} ${error.message}`);
  }, url);
  expect(messages).toEqual(Array(2).fill(expect.stringMatching(/^UNAVAILABLE .* failed to start/)));
});

it("a worker outlives an uncaught error", async () => {
  const echoed = await page.evaluate(async () => {
    const worker = new Worker("/clumsy.js", { type: "module" });
    const client = clientOn(worker);
    await client.send("t.echo");
    worker.postMessage({ trip: 1 });
    await new Promise((resolve) => worker.addEventListener("error", resolve));
    return client.send("t.echo", 1);
  });
  expect(echoed).toBe(1);
});

it.each(["t.hang", "t.spin"])("a worker that is terminated in %s fails its calls", async (name) => {
  const codes = await page.evaluate(async (name) => {
    const worker = new Worker("/worker.js", { type: "module" });
    const client = clientOn(worker);
    const stream = await client.send("t.items", { count: 0, idle: true });
    const pending = [client.send(name), stream.next()].map((each) => each.catch((error) => error));
    await new Promise((resolve) => setTimeout(resolve, 50));
    worker.terminate();
    const errors = [...(await Promise.all(pending)), (await client.trySend("t.echo")).error];
    return errors.map(({ code }) => code);
  }, name);
  expect(codes).toEqual(Array(3).fill("UNAVAILABLE"));
});

it("a page that leaves closes its producers, and fails the server's calls to it", async () => {
  const { gateway, state } = createService();
  let toPage;
  const { url } = await listen((socket) => {
    servePort(gateway, socket);
    toPage = clientInNode(socket);
  });
  await page.evaluate(async (url) => {
    const socket = new WebSocket(url);
    serve(socket);
    await clientOn(socket).send("t.items", { count: 0, idle: true });
  }, url);
  const pending = toPage.trySend("t.hang");
  expect(await toPage.send("t.state")).toMatchObject({ runs: 1 });
  expect(state.producers).toBe(1);
  await page.close();
  expect((await pending).error.code).toBe("UNAVAILABLE");
  await until(() => expect(state.producers).toBe(0));
});

it("a page that serves its own window runs no call from a frame of another origin", async () => {
  await page.evaluate(() => {
    serve(self);
    self.arrived = 0;
    addEventListener("message", ({ data }) => data[1] === "call" && self.arrived++);
  });
  const frames = [
    await addFrame(urlOf(otherSite)),
    await addFrame(urlOf(site), "allow-scripts"),
    await addFrame(urlOf(site)),
  ];
  for (const [index, frame] of frames.entries())
    await frame.evaluate(
      (id) => parent.postMessage(["busmap/1", "call", id, "t.echo"], "*"),
      index + 1,
    );
  await page.waitForFunction(() => self.arrived === 3);
  expect(await page.evaluate(() => clientOn(self).send("t.state"))).toMatchObject({ runs: 1 });
});

it("a window of another origin is refused as a port", async () => {
  const frame = await addFrame(urlOf(otherSite));
  await expect(frame.evaluate(() => clientOn(parent))).rejects.toThrow("needs a MessagePort");
});

it("a MessagePort to another origin works, though each end cannot see the other's lock", async () => {
  const frame = await addFrame(urlOf(otherSite));
  await frame.evaluate(() => addEventListener("message", ({ ports }) => serve(ports[0])));
  const last = await page.evaluate(async () => {
    const { port1, port2 } = new MessageChannel();
    frames[0].postMessage("port", "*", [port2]);
    let last;
    for await (last of await clientOn(port1).send("t.items", { count: 2000 }));
    return last;
  });
  expect(last).toBe(1999);
});

/** Runs in a page, and leaves it with a `client` and an idle `stream`. */
async function subscribe(kind) {
  const port =
    kind === "SharedWorker"
      ? new SharedWorker("/shared.js", { type: "module" }).port
      : new BroadcastChannel("bus");
  self.client = clientOn(port);
  self.stream = await client.send("t.items", { count: 0, idle: true });
}

it.each(["SharedWorker", "BroadcastChannel"])(
  "a page that closes ends its own streams on a %s, and no others",
  async (kind) => {
    await page.evaluate(() => void serve(new BroadcastChannel("bus")));
    const [staying, leaving] = [await openPage(), await openPage()];
    for (const each of [staying, leaving]) await each.evaluate(subscribe, kind);
    const producers = () => staying.evaluate(async () => (await client.send("t.state")).producers);
    expect(await producers()).toBe(2);
    await leaving.close();
    await until(async () => expect(await producers()).toBe(1));
    await staying.evaluate(() => stream.return());
    await until(async () => expect(await producers()).toBe(0));
  },
);

it("a serving page that closes fails the streams of its callers", async () => {
  await page.evaluate(() => void serve(new BroadcastChannel("bus")));
  const caller = await openPage();
  await caller.evaluate(subscribe, "BroadcastChannel");
  await page.close();
  expect(await caller.evaluate(() => stream.next().catch(({ code }) => code))).toBe("UNAVAILABLE");
});

it("a page serves a stream without timers, which are slow in a hidden tab", async () => {
  let toPage;
  const { url } = await listen((socket) => {
    toPage = clientInNode(socket);
  });
  await page.evaluate((url) => {
    self.setTimeout = () => 0;
    self.setInterval = () => 0;
    serve(new WebSocket(url));
  }, url);
  await until(() => expect(toPage).toBeDefined());
  const stream = await toPage.send("t.items", { count: 5000 });
  expect((await drain(stream)).items).toHaveLength(5000);
});
