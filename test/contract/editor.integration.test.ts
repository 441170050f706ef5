import { expect, it } from "vitest";
import { open } from "../../type-tests/language-service.js";

const APP = `import { type ClientCommandsOf, type CommandsOf, defineContract, schemasOf, streamOf } from "busmap/contract";
import { z } from "zod";
import * as v from "valibot";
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
    const keys = open(`${APP}defineContract(${contract})`).completions();
    expect(keys).toEqual(["description", "errors", "payload", "result", "route", "status"]);
  }
});
