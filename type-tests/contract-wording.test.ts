import { defineContract, streamOf } from "busmap/contract";
import { expect, it } from "vitest";
import { z } from "zod";
import { thrownBy } from "../test/support.js";
import { open } from "./language-service.js";

const IMPORTS = `import { defineContract, describeCommands, schemasOf, streamOf } from "busmap/contract";
import { z } from "zod";
`;
const NOT_A_KEY = "but a command has only description, route, status, payload, result and errors";
const ONE_LEVEL = "has one level: a name is module.name, and a key with no dot is a module";
const MALFORMED = "must be module.name: two non-empty levels with no other . or *";

const THIRD_LEVEL = "holds c, a third level: a name is module.name";
const NO_PAYLOAD = "needs a Standard Schema as its payload";
const NO_ROUTE = "needs a route such as GET /articles/:slug, with GET, POST, PUT, PATCH or DELETE";
const inCommand = (entry) => `{ a: { ok: {}, b: { description: "", ${entry} } } }`;

// Each row: the contract, the text that is underlined, the name that is blamed, and the cause.
it.each([
  ["{ a: { b: { c: { result: z.string() } } } }", "result", "a.b", THIRD_LEVEL],
  ["{ 'a.b': { c: {} } }", "c", "a.b", THIRD_LEVEL],
  ["{ 'a.b.c': {} }", "'a.b.c'", "a.b.c", MALFORMED],
  ["{ a: { 'b.c': {} } }", "a", "a.b.c", MALFORMED],
  ["{ 'a.*': {} }", "'a.*'", "a.*", MALFORMED],
  ["{ ping: { result: z.string() } }", "result", "ping", ONE_LEVEL],
  ["{ ping: { description: 'Answers' } }", "description", "ping", ONE_LEVEL],
  ["{ ping: { route: 'GET /ping' } }", "route", "ping", ONE_LEVEL],
  [
    "{ a: { status: { description: 1 } } }",
    "description",
    "a.status",
    "needs text as its description",
  ],
  ["{ ping: z.string() }", "ping", "ping", ONE_LEVEL],
  ["{ a: { b: z.string() } }", "b", "a.b", "must be { description, payload, result, errors }"],
  ["{ a: { b: null } }", "b", "a.b", "must be { description, payload, result, errors }"],
  ["{ a: { b: { description: 1 } } }", "description", "a.b", "needs text as its description"],
  ["{ a: { b: {} }, 'a.b': {} }", "a", "a.b", "is declared twice: flat, and inside its module"],
  ...[
    ["paylod: z.string()", "paylod", `has the key paylod, ${NOT_A_KEY}`],
    ["error: { NO: null }", "NO", `has the key error, ${NOT_A_KEY}`],
    ["payload: { id: z.number() }", "id", NO_PAYLOAD],
    ["payload: z.string", "payload", NO_PAYLOAD],
    ["payload: undefined", "payload", NO_PAYLOAD],
    ["payload: streamOf(z.string())", "payload", NO_PAYLOAD],
    ["result: 'string'", "result", "needs a Standard Schema, or streamOf one, as its result"],
    ["route: 'get /a'", "route", NO_ROUTE],
    ["route: 1", "route", NO_ROUTE],
    ["route: 'GET /a', status: 404", "status", "needs a status from 200 to 299"],
    ["status: 201", "status", "has a status, but no route"],
    ["errors: ['NO']", "errors", "must give its errors as { CODE: schema }"],
    ["errors: { NO: {} }", "NO", "needs a Standard Schema, or null, for the error NO"],
    [
      "errors: { TIMEOUT: null }",
      "TIMEOUT",
      "declares the error TIMEOUT, which is a built-in code",
    ],
  ].map(([entry, at, cause]) => [inCommand(entry), at, "a.b", cause]),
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

it("a parameter that the payload lacks is named at the route", () => {
  const entry = "route: 'GET /a/:id/:slug', payload: z.object({ id: z.number() })";
  const cause = "a.b has :slug in its route, which is not a key of its payload";
  expect(open(`${IMPORTS}defineContract(${inCommand(entry)})`).errors()).toEqual([
    { at: "route", message: expect.stringContaining(cause) },
  ]);
});

it("a code that is written as a number is refused by the compiler, which alone can tell", () => {
  expect(open(`${IMPORTS}defineContract(${inCommand("errors: { 404: null }")})`).errors()).toEqual([
    {
      at: "404",
      message: expect.stringContaining("a.b declares the error 404, but a code is text"),
    },
  ]);
});

it.each([
  [`schemasOf(contract, "b.*")`, `"b.*"`],
  [`schemasOf(contract, ["a.b", "b.*"])`, `["a.b", "b.*"]`],
  [`describeCommands(contract, { only: ["b.*"] })`, `"b.*"`],
])("%s is answered with the patterns, and not with the schemas", (code, at) => {
  const contract = `const contract = defineContract({ "a.b": { result: z.string() } });`;
  const [error, ...others] = open(IMPORTS + contract + code).errors();
  expect([error.at, others]).toEqual([at, []]);
  expect(error.message).toMatch(/'"b\.\*"' is not assignable to .*"a\.\*"/);
  expect(error.message).not.toContain("Zod");
});
