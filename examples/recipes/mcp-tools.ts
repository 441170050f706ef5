// Commands become MCP tools. The gateway still checks every payload, and hides what went wrong inside.
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import {
  CallToolRequestSchema,
  ErrorCode,
  type Implementation,
  ListToolsRequestSchema,
  McpError,
  type Tool,
} from "@modelcontextprotocol/sdk/types.js";
import type { CommandDescription } from "busmap/contract";
import type { Gateway } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";

// A tool's input must be an object, so another payload goes under the key `input`.
const isWrapped = ({ payload }: CommandDescription) => payload && payload.type !== "object";

function inputSchemaOf(command: CommandDescription): Tool["inputSchema"] {
  if (!isWrapped(command)) return { ...command.payload, type: "object" };
  // With an `$id`, the references in the payload's schema keep their root.
  const input = { ...command.payload, $id: command.name };
  return { type: "object", properties: { input }, required: ["input"] };
}

export function createMcpServer<Context>(
  info: Implementation,
  gateway: Gateway<Context>,
  commands: CommandDescription[],
): Server {
  const tools = new Map<string, CommandDescription>();
  for (const command of commands.filter(({ stream }) => !stream)) {
    // Some hosts allow no dot in a name, and no more than 64 characters.
    const name = command.name.replace(/[^\w-]/g, "_").slice(0, 64);
    if (tools.has(name)) throw new Error(`Two commands would both be the tool ${name}.`);
    tools.set(name, command);
  }

  // Called in process, for its plain JSON: `JSON.stringify` would throw on a bigint, and empty a Map.
  const handle = createHttpHandler(gateway);
  const server = new Server(info, { capabilities: { tools: {} } });

  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: [...tools].map(([name, command]) => ({
      name,
      description: command.description,
      inputSchema: inputSchemaOf(command),
    })),
  }));

  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal }) => {
    const command = tools.get(params.name);
    if (!command) throw new McpError(ErrorCode.InvalidParams, `There is no tool ${params.name}.`);
    const given = params.arguments ?? {};
    const response = await handle(
      new Request(`http://localhost/${encodeURIComponent(command.name)}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(isWrapped(command) ? given.input : given),
        signal,
      }),
    );
    return { isError: !response.ok, content: [{ type: "text", text: await response.text() }] };
  });

  return server;
}
