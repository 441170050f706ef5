// One line that spans a whole map or module, beside an empty use of the same map.
import type { Files } from "./generate.js";

const SIZE = 1200;

interface BigMap {
  /** Declares `Commands`. */
  readonly source: string;
  /** Its largest module. */
  readonly module: string;
}

function distinct(perModule: number): BigMap {
  const ids = Array.from({ length: SIZE }, (_, id) => id);
  const types = ids.map(
    (id) => `interface Payload${id} { id: number; field${id}: string }
interface Result${id} { id: number; total${id}: number }`,
  );
  const entries = ids.map(
    (id) =>
      `  "m${Math.floor(id / perModule)}.c${id}": { payload: Payload${id}; result: Result${id} };`,
  );
  const source = `${types.join("\n")}\nexport interface Commands {\n${entries.join("\n")}\n}`;
  return { source, module: "m0" };
}

export const MAPS: Record<string, BigMap> = {
  "1,200 commands in one module": distinct(SIZE),
  "devtools-protocol": {
    module: "Page",
    source: `import type { ProtocolMapping } from "devtools-protocol/types/protocol-mapping.js";
type Methods = ProtocolMapping.Commands;
export type Commands = {
  [Name in keyof Methods]: {
    payload: Methods[Name]["paramsType"] extends [] ? void : Methods[Name]["paramsType"][number];
    result: Methods[Name]["returnType"];
  };
};`,
  },
  "@octokit/openapi-types": {
    module: "repos",
    source: `import type { operations } from "@octokit/openapi-types";
type Json<Body> = Body extends { content: { "application/json": infer Value } } ? Value : never;
type Input<Operation> = (Operation extends { parameters: infer Given } ? Given : unknown) &
  (Operation extends { requestBody: infer Body } ? { body: Json<Body> } : unknown);
type Output<Operation> = Operation extends { responses: { 200: infer Body } } ? Json<Body> : void;
export type Commands = {
  [Id in keyof operations as Id extends \`\${infer Module}/\${infer Command}\` ? \`\${Module}.\${Command}\` : never]: {
    payload: Input<operations[Id]>;
    result: Output<operations[Id]>;
  };
};`,
  },
};

/** `#` is the map's largest module. */
export const CONSTRUCTS: Record<string, string> = {
  "empty use": "bus.has(text);",
  "a gateway's module.*": 'createGateway(bus, { expose: { "#.*": anything } });',
  "a remote fallback": 'bus.fallback("*", remote(transport));',
  "wide middleware":
    "bus.use(async (call, next) => { console.log(call.name); return await next(); });",
};

export function generateUse({ source, module }: BigMap, construct: string): Files {
  return {
    "map.ts": source,
    "use.ts": `import { createBus } from "busmap";
import { createGateway, remote, type Transport } from "busmap/gateway";
import type { Commands } from "./map.js";
declare const text: string, transport: Transport;
declare const anything: { "~standard": { validate(value: unknown): { value: any } } };
const bus = createBus<Commands>();
${construct.replace("#", module)}`,
  };
}
