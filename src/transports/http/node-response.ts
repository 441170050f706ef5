import type { NodeRequest, NodeResponse, WrappedResponse } from "./node-types.js";
import type { Answer } from "./protocol.js";

/** Takes the response from Fastify, with the headers that its hooks have set. */
export function takeOver(reply: WrappedResponse): NodeResponse {
  reply.hijack();
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}

/** Calls `listener` when the connection is lost, at once if it has been. Returns what stops that. */
export function onCallerGone(
  request: NodeRequest,
  response: NodeResponse,
  listener: () => void,
): () => void {
  let watching = true;
  if (request.socket.destroyed) listener();
  response.on("close", () => watching && listener());
  return () => {
    watching = false;
  };
}

export async function writeAnswer(response: NodeResponse, answer: Answer): Promise<void> {
  const { status, headers, body } = answer;
  const content = typeof body === "string" ? body : new Uint8Array(await body.arrayBuffer());
  if (response.headersSent) return;
  response.writeHead(status, headers);
  response.end(content);
}
