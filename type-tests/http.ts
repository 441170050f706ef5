import { createServer, type IncomingMessage } from "node:http";
import { createServer as createHttp2Server, type Http2ServerRequest } from "node:http2";
import type { Gateway } from "busmap/gateway";
import {
  createHttpHandler,
  type FetchReply,
  type HttpHandlerOptions,
  type HttpReply,
  httpTransport,
} from "busmap/http";
import {
  createNodeHandler,
  type NodeHandler,
  type NodeHandlerOptions,
  type NodeRequest,
} from "busmap/node";
import { expectTypeOf } from "expect-type";
import express from "express";
import fastify, { type FastifyRequest } from "fastify";
import { Hono } from "hono";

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
createHttpHandler(gateway, { context: (_: Request, user: string) => ({ user }) });

// An optional parameter would receive the reply. Its type is that of a parameter with a default.
declare function sessionOf(request: Request, isAdmin?: boolean): { user: string };
// @ts-expect-error The second parameter is the reply.
createHttpHandler(gateway, { context: sessionOf });
createHttpHandler(gateway, { context: (request) => sessionOf(request) });
const annotated: HttpHandlerOptions<{ user?: string | undefined }> = {
  context: (request) => sessionOf(request),
};
createHttpHandler(gateway, annotated);
annotated.context?.(new Request("http://localhost"), { headers: new Headers() });
// @ts-expect-error The Node handler always passes the reply.
createNodeHandler(gateway, { context: (_: NodeRequest, user?: string) => ({ user }) });

// An inline function is typed, whatever its parameters.
createHttpHandler(gateway, {
  context: (request) => void expectTypeOf(request).toEqualTypeOf<Request>(),
});
createHttpHandler(gateway, {
  context: async ({ headers }) => ({ user: headers.get("x") ?? undefined }),
});
createHttpHandler(gateway, {
  context: (_, reply?) => ({ replyHeaders: reply?.headers ?? new Headers() }),
});
createHttpHandler(gateway, {
  context: (...both) => ({ user: both[0].url, replyHeaders: both[1].headers }),
});
// @ts-expect-error A request has no user.
createHttpHandler(gateway, { context: (request) => ({ user: request.user }) });
// @ts-expect-error The user is text.
createHttpHandler(gateway, { context: async (request) => ({ user: request.url.length }) });

// `reply.args` is unknown until the reply is annotated, even where a server declares `any`.
new Hono().mount(
  "/rpc",
  createHttpHandler(gateway, {
    context(_, reply) {
      expectTypeOf(reply).toEqualTypeOf<FetchReply>();
      expectTypeOf(reply.args).toEqualTypeOf<unknown[]>();
    },
  }),
);
// @ts-expect-error Only the Fetch handler has args.
createNodeHandler(gateway, { context: (_, reply) => void reply.args });

// An annotation types the args, and the handler then requires them.
interface Env {
  ADMIN: string;
}
interface ExecutionContext {
  waitUntil(promise: Promise<unknown>): void;
}
interface Worker<Bindings> {
  fetch(request: Request, env: Bindings, ctx: ExecutionContext): Promise<Response>;
}
const withEnv = createHttpHandler(gateway, {
  context(request, { args: [env, ctx] }: FetchReply<[Env, ExecutionContext]>) {
    expectTypeOf(request).toEqualTypeOf<Request>();
    ctx.waitUntil(Promise.resolve());
    return { user: env.ADMIN };
  },
});
expectTypeOf(withEnv).toEqualTypeOf<
  (request: Request, env: Env, ctx: ExecutionContext) => Promise<Response>
>();
({ fetch: withEnv }) satisfies Worker<Env>;
({ fetch: createHttpHandler(gateway) }) satisfies Worker<Env>;
({
  fetch: createHttpHandler(gateway, {
    context: (_, reply: FetchReply<[Env]>) => ({ user: reply.args[0].ADMIN }),
  }),
}) satisfies Worker<Env>;
const envOptions: HttpHandlerOptions<{ user?: string | undefined }, FetchReply<[Env]>> = {
  context: (_, { args }) => ({ user: args[0].ADMIN }),
};
expectTypeOf(createHttpHandler(gateway, envOptions)).parameters.toEqualTypeOf<[Request, Env]>();
// @ts-expect-error This worker's env has no ADMIN.
({ fetch: withEnv }) satisfies Worker<{ REGION: string }>;
// @ts-expect-error The env is missing.
withEnv(new Request("http://localhost"));
createHttpHandler(gateway, {
  // @ts-expect-error The env has no ROOT.
  context: (_, { args }: FetchReply<[Env]>) => ({ user: args[0].ROOT }),
});

httpTransport({ url: "/rpc", types, maxReplyBytes: 1000 });
// @ts-expect-error A limit is a number of bytes.
httpTransport({ url: "/rpc", maxReplyBytes: "1mb" });
