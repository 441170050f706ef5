// What an MCP host starts: the library's books over standard input and output.
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { describeCommands, schemasOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { bus, contract } from "./library.js";
import { createMcpServer } from "./mcp-tools.js";

const server = createMcpServer(
  { name: "library", version: "1" },
  createGateway(bus, { expose: schemasOf(contract, ["book.*"]) }),
  describeCommands(contract, { only: ["book.*"] }),
);
await server.connect(new StdioServerTransport());
