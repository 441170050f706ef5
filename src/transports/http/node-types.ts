// Node's and Fastify's objects, described by shape so that the declarations import neither.

type SingleHeader =
  "accept" | "authorization" | "content-type" | "cookie" | "host" | "origin" | "user-agent";

/** What the requests of node:http, node:http2, Express and Fastify have in common. */
export interface NodeRequest {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly headers: { readonly [Name in SingleHeader]?: string | undefined } & {
    readonly [name: string]: string | string[] | undefined;
  };
  readonly socket: {
    readonly remoteAddress?: string | undefined;
    readonly remotePort?: number | undefined;
    readonly destroyed: boolean;
    on(event: "close", listener: () => void): unknown;
  };
}

/** Node's own request, which is also its body. */
export interface RawRequest extends NodeRequest {
  readonly aborted: boolean;
  readonly readableDidRead: boolean;
  readonly readableEnded: boolean;
  /** `null` until something starts to read the body. */
  readonly readableFlowing: boolean | null;
  on(event: "data", listener: (chunk: Uint8Array | string) => void): unknown;
  on(event: "end" | "close", listener: () => void): unknown;
  resume(): unknown;
}

/** The part of a response that node:http and node:http2 have in common. */
export interface NodeResponse {
  readonly headersSent: boolean;
  readonly writableEnded?: boolean;
  readonly socket: unknown;
  /** Only node:http2 has this. */
  readonly stream?: { readonly destroyed: boolean };
  getHeader(name: string): number | string | string[] | undefined;
  setHeader(name: string, value: number | string | string[]): unknown;
  writeHead(status: number, headers: Record<string, string | string[]>): unknown;
  write(chunk: string): boolean;
  end(body: string | Uint8Array): unknown;
  destroy(): unknown;
  on(event: "close" | "drain", listener: () => void): unknown;
}

/** The request of a framework. Only Fastify has `raw`. */
export interface FrameworkRequest extends NodeRequest {
  readonly raw?: RawRequest;
  readonly body?: unknown;
}

/** Fastify's reply. */
export interface WrappedResponse {
  readonly raw: NodeResponse;
  getHeaders(): Record<string, number | string | string[] | undefined>;
  hijack(): unknown;
}
