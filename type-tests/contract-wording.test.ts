import { defineContract, streamOf } from "busmap/contract";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { thrownBy } from "../test/support.js";
import { open } from "./language-service.js";

const IMPORTS = `import { type ClientCommandsOf, type CommandsOf, defineContract, schemasOf, streamOf } from "busmap/contract";
import { z } from "zod";
`;
const NOT_A_KEY = "but a command has only description, payload, result and errors";
const ONE_LEVEL = "has one level: a name is module.name, and a key with no dot is a module";
const MALFORMED = "must be module.name: two non-empty levels with no other . or *";

// Each row: the contract, the text that is underlined, the name that is blamed, and the cause.
it.each([
  [
    "{ a: { ok: {}, b: { c: { result: z.string() } } } }",
    "b",
    "a.b",
    "holds c, a third level: a name is module.name",
  ],
  ["{ 'a.b': { c: {} } }", "'a.b'", "a.b", "holds c, a third level: a name is module.name"],
  ["{ 'a.b.c': {} }", "'a.b.c'", "a.b.c", MALFORMED],
  ["{ a: { 'b.c': {} } }", "a", "a.b.c", MALFORMED],
  ["{ 'a.*': {} }", "'a.*'", "a.*", MALFORMED],
  ["{ ping: { result: z.string() } }", "result", "ping", ONE_LEVEL],
  ["{ ping: { description: 'Answers' } }", "description", "ping", ONE_LEVEL],
  ["{ ping: z.string() }", "ping", "ping", ONE_LEVEL],
  ["{ a: { b: z.string() } }", "b", "a.b", "must be { description, payload, result, errors }"],
  ["{ a: { b: null } }", "b", "a.b", "must be { description, payload, result, errors }"],
  ["{ a: { b: { paylod: z.string() } } }", "b", "a.b", `has the key paylod, ${NOT_A_KEY}`],
  ["{ a: { b: { error: { NO: null } } } }", "b", "a.b", `has the key error, ${NOT_A_KEY}`],
  ["{ a: { b: { description: 1 } } }", "b", "a.b", "needs text as its description"],
  ...["{ id: z.number() }", "z.string", "undefined", "streamOf(z.string())"].map((payload) => [
    `{ a: { b: { payload: ${payload} } } }`,
    "b",
    "a.b",
    "needs a Standard Schema as its payload",
  ]),
  [
    "{ a: { b: { result: 'string' } } }",
    "b",
    "a.b",
    "needs a Standard Schema, or streamOf one, as its result",
  ],
  ["{ a: { b: { errors: ['NO'] } } }", "b", "a.b", "must give its errors as { CODE: schema }"],
  [
    "{ a: { b: { errors: { NO: {} } } } }",
    "b",
    "a.b",
    "needs a Standard Schema, or null, for the error NO",
  ],
  [
    "{ a: { b: { errors: { NO: null, TIMEOUT: null } } } }",
    "b",
    "a.b",
    "declares the error TIMEOUT, which is a built-in code",
  ],
  [
    "{ a: { b: { errors: { 404: null } } } }",
    "b",
    "a.b",
    "declares the error 404, but a code is text",
  ],
  ["{ a: { b: {} }, 'a.b': {} }", "a", "a.b", "is declared twice: flat, and inside its module"],
])("%s is refused in the same words by the compiler and at run time", (code, at, name, cause) => {
  expect(open(`${IMPORTS}defineContract(${code})`).errors()).toEqual([
    { at, message: expect.stringContaining(`"${name} ${cause}"`) },
  ]);
  const contract = new Function("z", "streamOf", `return ${code}`)(z, streamOf);
  expect(thrownBy(() => defineContract(contract))).toMatchObject({
    code: "INVALID_ARGUMENT",
    command: name,
    message: `"${name}" ${cause}.`,
  });
});

it.each([undefined, [], z.string()])("what is no contract at all is refused, case %#", (value) => {
  expect(thrownBy(() => defineContract(value)).message).toContain("needs a contract");
});

it("a wrong command in a module from another file is named too", () => {
  const code = "const a = { ok: {}, b: { reslt: z.string() } }; defineContract({ a })";
  expect(open(IMPORTS + code).errors()).toEqual([
    { at: "a", message: expect.stringContaining(`a.b has the key reslt, ${NOT_A_KEY}`) },
  ]);
});

describe("in an editor", () => {
  const APP = `${IMPORTS}import * as v from "valibot";
import { type } from "arktype";
const contract = defineContract({ user: {
  add: { payload: z.object({ name: z.string(), year: z.number().default(1) }), result: z.object({ id: z.number() }), errors: { TAKEN: z.object({ by: z.string() }) } },
  tag: { payload: v.object({ tags: v.array(v.string()) }), result: streamOf(type({ done: "boolean" })) },
} });
const server = createBus<CommandsOf<typeof contract>>();
const client = createBus<ClientCommandsOf<typeof contract>>();
`;

  it.each([
    [`server.handle("user.add", (us¦er) => ({ id: 1 }))`, "user: { name: string; year: number; }"],
    [`server.handle("user.tag", async function* (us¦er) {})`, "user: { tags: string[]; }"],
    [`const add¦ed = client.send("user.add", { name: "" })`, "Promise<{ id: number; }>"],
    [`const ta¦gs = await client.send("user.tag", { tags: [] })`, "Iterable<{ done: boolean; }>"],
    [`cli¦ent`, "payload: { name: string; year?: number | undefined; }"],
    [`server.handle("user.add", (_, ca¦ll) => ({ id: 1 }))`, "TAKEN: { by: string; }"],
  ])("%s shows plain types", (code, shows) => {
    const hover = open(APP + code).hover();
    expect(hover).toContain(shows);
    expect(hover).not.toMatch(/Zod|\$|Schema|Infer|distill|CommandsOf/);
  });

  it("completes patterns, and the keys of a command", () => {
    const patterns = open(`${APP}schemasOf(contract, ["¦"])`).completions();
    expect(patterns).toEqual(["*", "user.*", "user.add", "user.tag"]);
    for (const contract of ["{ a: { b: { ¦ } } }", `{ "a.b": { ¦ } }`]) {
      const keys = open(`${IMPORTS}defineContract(${contract})`).completions();
      expect(keys).toEqual(["description", "errors", "payload", "result"]);
    }
  });
});
