import type { MessagePort, Worker } from "node:worker_threads";
import { createBirpc } from "birpc";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { portTransport, servePort } from "busmap/port";
import { expose, wrap } from "comlink";
// @ts-expect-error its declarations are not where this file is looked for
import nodeEndpoint from "comlink/dist/esm/node-adapter.mjs";

export interface Student {
  id: number;
  name: string;
}

const functions = {
  add: ({ id, name }: Student): Student => ({ id: id + 1, name }),
  echo: (bytes: Uint8Array): Uint8Array => bytes,
};

type Functions = typeof functions;

interface Client {
  add(student: Student): Promise<Student>;
  echo(bytes: Uint8Array): Promise<Uint8Array>;
}

interface Contestant {
  serve(port: MessagePort): void;
  connect(worker: Worker): Client;
}

interface Commands {
  "student.add": { payload: Student; result: Student };
  "student.echo": { payload: Uint8Array; result: Uint8Array };
}

const channelOf = (port: MessagePort | Worker) => ({
  post: (message: unknown) => port.postMessage(message),
  on: (listener: (message: unknown) => void) => void port.on("message", listener),
});

export const contestants: Record<string, Contestant> = {
  "bare postMessage": {
    serve(port) {
      port.on("message", ([id, name, value]: [number, keyof Functions, never]) =>
        port.postMessage([id, functions[name](value)]),
      );
    },
    connect(worker) {
      const pending = new Map<number, (value: never) => void>();
      let lastId = 0;
      worker.on("message", ([id, value]: [number, never]) => {
        pending.get(id)?.(value);
        pending.delete(id);
      });
      const caller =
        (name: keyof Functions) =>
        <Value>(value: Value) =>
          new Promise<Value>((resolve) => {
            pending.set(++lastId, resolve);
            worker.postMessage([lastId, name, value]);
          });
      return { add: caller("add"), echo: caller("echo") };
    },
  },
  birpc: {
    serve: (port) => void createBirpc(functions, channelOf(port)),
    connect: (worker) => createBirpc<Functions>({}, channelOf(worker)),
  },
  comlink: {
    serve: (port) => expose(functions, nodeEndpoint(port)),
    connect: (worker) => wrap<Functions>(nodeEndpoint(worker)),
  },
  busmap: {
    serve(port) {
      const bus = createBus<Commands>();
      bus.module("student", functions);
      const expose = { "student.add": unchecked, "student.echo": unchecked };
      servePort(createGateway(bus, { expose }), port);
    },
    connect(worker) {
      const bus = createBus<Commands>();
      bus.fallback("student", remote(portTransport(worker)));
      return {
        add: (student) => bus.send("student.add", student),
        echo: (bytes) => bus.send("student.echo", bytes),
      };
    },
  },
};
