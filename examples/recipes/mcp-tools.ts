// Serves commands as MCP tools. The gateway still checks every payload, and hides internal errors.
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import {
  CallToolRequestSchema,
  ErrorCode,
  type Implementation,
  ListToolsRequestSchema,
  McpError,
  type ServerNotification,
  type ServerRequest,
  type Tool,
} from "@modelcontextprotocol/sdk/types.js";
import type { CommandDescription, JsonSchema } from "busmap/contract";
import type { Gateway } from "busmap/gateway";
import { type CustomTypes, createHttpHandler, type HttpHandlerOptions } from "busmap/http";

type Caller = RequestHandlerExtra<ServerRequest, ServerNotification>;

interface Options<Context> {
  /** Returns a call's context. `caller.authInfo` holds the identity that the transport verified. */
  context?: (caller: Caller) => ReturnType<NonNullable<HttpHandlerOptions<Context>["context"]>>;
  types?: CustomTypes;
}

// A tool's input must be an object, so any other payload goes under the key `input`.
const isWrapped = ({ payload }: CommandDescription) => payload && payload.type !== "object";

// References start at the root, so the definitions move there.
function wrap(key: string, schema: JsonSchema, required: string[]): Tool["inputSchema"] {
  const { $schema, $id, $defs, ...member } = schema;
  return { $schema, type: "object", properties: { [key]: member }, required, $defs };
}

function toolOf(name: string, command: CommandDescription): Tool {
  const { description, payload = {}, result } = command;
  const inputSchema: Tool["inputSchema"] = isWrapped(command)
    ? wrap("input", payload, "default" in payload ? [] : ["input"])
    : { properties: {}, ...payload, type: "object" };
  return { name, description, inputSchema, outputSchema: result && wrap("value", result, []) };
}

export function createMcpServer<Context>(
  info: Implementation,
  gateway: Gateway<Context>,
  commands: CommandDescription[],
  { context, types }: Options<NoInfer<Context>> = {},
): Server {
  const tools = new Map<string, CommandDescription>();
  for (const command of commands.filter(({ stream }) => !stream)) {
    // Some hosts allow no dot in a name, and no more than 64 characters.
    const name = command.name.replace(/[^\w-]/g, "_").slice(0, 64);
    if (tools.has(name)) throw new Error(`Two commands would both be the tool ${name}.`);
    tools.set(name, command);
  }

  const callers = new WeakMap<Request, Caller>();
  // The HTTP handler runs in process. It writes a Date, a bigint or a Map as the schemas describe.
  const handle = createHttpHandler(gateway, {
    types,
    context(request) {
      const caller = callers.get(request);
      return caller && context?.(caller);
    },
  });
  const server = new Server(info, { capabilities: { tools: {} } });

  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: [...tools].map(([name, command]) => toolOf(name, command)),
  }));

  server.setRequestHandler(CallToolRequestSchema, async ({ params }, caller) => {
    const command = tools.get(params.name);
    if (!command) throw new McpError(ErrorCode.InvalidParams, `There is no tool ${params.name}.`);
    const given = params.arguments ?? {};
    const request = new Request(`http://localhost/${encodeURIComponent(command.name)}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(isWrapped(command) ? given.input : given),
      signal: caller.signal,
    });
    callers.set(request, caller);
    const response = await handle(request);
    const text = await response.text();
    const structuredContent = response.ok ? JSON.parse(text) : undefined;
    return { isError: !response.ok, content: [{ type: "text", text }], structuredContent };
  });

  return server;
}
