import { createServer, type IncomingMessage } from "node:http";
import { createServer as createHttp2Server, type Http2ServerRequest } from "node:http2";
import type { Gateway } from "busmap/gateway";
import { createHttpHandler, type HttpReply, httpTransport } from "busmap/http";
import {
  createNodeHandler,
  type NodeHandler,
  type NodeHandlerOptions,
  type NodeRequest,
} from "busmap/node";
import { expectTypeOf } from "expect-type";
import express from "express";
import fastify, { type FastifyRequest } from "fastify";

declare const gateway: Gateway<{ user?: string | undefined; replyHeaders?: Headers }>;

// One handler fits every server.
const handler = createNodeHandler(gateway);
expectTypeOf(handler).toEqualTypeOf<NodeHandler>();
createServer(handler);
createHttp2Server(handler);
express().use("/rpc", handler).post("/rpc/:name", handler);
fastify().all("/rpc/*", handler);
fastify().all("/rpc/*", (request, reply) => handler(request.raw, reply.raw));
// @ts-expect-error It is not a Fetch handler.
handler(new Request("http://localhost"));

// With no annotation, the request has what most authentication needs.
const authenticated = createNodeHandler(gateway, {
  context(request, reply) {
    expectTypeOf(request).toEqualTypeOf<NodeRequest>();
    expectTypeOf(reply).toEqualTypeOf<HttpReply>();
    expectTypeOf(request.headers["x-user"]).toEqualTypeOf<string | string[] | undefined>();
    expectTypeOf(request.socket.remoteAddress).toEqualTypeOf<string | undefined>();
    return { user: request.headers.authorization, replyHeaders: reply.headers };
  },
});
fastify().all("/rpc/*", authenticated);
createServer(createNodeHandler(gateway, { context: ({ headers }) => ({ user: headers.cookie }) }));
express().use(createNodeHandler(gateway, { context: ({ url }) => ({ user: url }) }));
fastify().all("/*", createNodeHandler(gateway, { context: ({ url }) => ({ user: url }) }));

// An annotation gives the server's own request, and then only that server fits.
createServer(
  createNodeHandler(gateway, {
    context: (request: IncomingMessage) => ({ user: request.rawHeaders[0] }),
  }),
);
createHttp2Server(
  createNodeHandler(gateway, {
    context: (request: Http2ServerRequest) => ({ user: request.authority }),
  }),
);
const ofExpress = createNodeHandler(gateway, {
  context: async (request: express.Request) => ({ user: request.get("x-user") }),
});
const ofFastify = createNodeHandler(gateway, {
  context: (request: FastifyRequest) => ({ user: request.ip }),
});
express().use(ofExpress);
fastify().all("/rpc/*", ofFastify);
// @ts-expect-error node:http's request has no `get`.
createServer(ofExpress);
// @ts-expect-error Express does not give Fastify's request.
express().use(ofFastify);
// @ts-expect-error Node's request is not a Fetch one.
createNodeHandler(gateway, { context: (request: Request) => ({ user: request.url }) });
// @ts-expect-error The user is text.
createNodeHandler(gateway, { context: () => ({ user: 1 }) });

// One object of options serves both handlers.
const types = {
  URL: {
    is: (value: unknown) => value instanceof URL,
    encode: (value: URL) => value.href,
    decode: (text: unknown) => new URL(String(text)),
  },
};
const shared = {
  status: { UNAUTHORIZED: 401, TAKEN: 409 },
  context: (_: unknown, reply: HttpReply) => ({ replyHeaders: reply.headers }),
  types,
  maxStreams: 10,
  shutdown: new AbortController().signal,
};
createHttpHandler(gateway, shared);
createNodeHandler(gateway, shared);
createNodeHandler(gateway, { maxBodyBytes: undefined } satisfies NodeHandlerOptions);
expectTypeOf(createHttpHandler(gateway)).toEqualTypeOf<(request: Request) => Promise<Response>>();
createHttpHandler(gateway, {
  context(request, { headers }) {
    expectTypeOf(request).toEqualTypeOf<Request>();
    return { replyHeaders: headers };
  },
});
// @ts-expect-error A status is a number.
createHttpHandler(gateway, { status: { TAKEN: "409" } });
// @ts-expect-error The second parameter is the reply.
createHttpHandler(gateway, { context: (_: Request, user?: string) => ({ user }) });

httpTransport({ url: "/rpc", types, maxReplyBytes: 1000 });
// @ts-expect-error A limit is a number of bytes.
httpTransport({ url: "/rpc", maxReplyBytes: "1mb" });
