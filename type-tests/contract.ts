import { toJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { type CommandName, createBus, type Payload, type Result, type WithErrors } from "busmap";
import {
  assertHandled,
  type ClientCommandsOf,
  type CommandsOf,
  checkResults,
  defineContract,
  describeCommands,
  schemasOf,
  streamOf,
  toOpenApi,
} from "busmap/contract";
import { createGateway, unchecked } from "busmap/gateway";
import { expectTypeOf } from "expect-type";
import * as v from "valibot";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod/v3";

const Student = z.object({ id: z.number(), name: z.string() });
const signedIn = { UNAUTHORIZED: null };

const students = defineContract({
  student: {
    add: {
      description: "Enrols a student",
      payload: z.object({ name: z.string(), year: z.number().default(1) }),
      result: Student,
      errors: { ...signedIn, TAKEN: z.object({ id: z.number() }) },
    },
    list: { payload: z.object({ year: z.number() }).optional(), result: z.array(Student) },
    watch: { result: streamOf(Student) },
    result: { result: z.object({ mark: z.enum(["pass", "fail"]) }) },
  },
  "app.ping": {},
});

const Category = z.object({
  name: z.string(),
  get children() {
    return z.array(Category);
  },
});
type Tree = { name: string; children: Tree[] };
const Tree: v.GenericSchema<Tree> = v.object({
  name: v.string(),
  children: v.array(v.lazy(() => Tree)),
});

// A module may also be a plain object, checked where it joins a contract.
const zod = {
  transform: { payload: z.string().transform((text) => text.length) },
  brand: { payload: z.string().brand<"Id">(), result: z.string().brand<"Id">() },
  tree: { payload: Category, result: Category },
  filled: { result: z.object({ year: z.number().default(1) }) },
  converted: { result: z.date().transform((date) => date.toISOString()) },
  coerced: { result: z.coerce.date() },
};

const contract = defineContract({
  ...students,
  zod,
  valibot: {
    default: { payload: v.object({ year: v.optional(v.number(), 1) }) },
    transform: { payload: v.pipe(v.string(), v.transform(Number)) },
    brand: { payload: v.pipe(v.string(), v.brand("Id")) },
    optional: { payload: v.optional(v.string()), errors: { NO: v.object({ why: v.string() }) } },
    tree: { result: streamOf(Tree) },
  },
  arktype: {
    default: { payload: type({ year: "number = 1" }) },
    transform: { payload: type("string.numeric.parse") },
    brand: { payload: type("string#Id") },
    optional: { payload: type("string | undefined"), errors: { NO: type({ why: "string" }) } },
    tree: { result: type({ name: "string", children: "this[]" }) },
  },
  7: { 1: { result: z.number() } },
});

type Server = CommandsOf<typeof contract>;
type Client = ClientCommandsOf<typeof contract>;
type Student = { id: number; name: string };

expectTypeOf<CommandsOf<typeof students>["student"]["add"]>().toEqualTypeOf<{
  payload: { name: string; year: number };
  result: Student;
  errors: { UNAUTHORIZED: void; TAKEN: { id: number } };
}>();
expectTypeOf<CommandName<CommandsOf<typeof students>>>().toEqualTypeOf<
  "student.add" | "student.list" | "student.watch" | "student.result" | "app.ping"
>();
expectTypeOf<Result<Client, "student.watch">>().toEqualTypeOf<AsyncIterable<Student>>();
expectTypeOf<Result<Server, "valibot.tree">>().toEqualTypeOf<AsyncIterable<Tree>>();
expectTypeOf<Payload<Server, "app.ping">>().toEqualTypeOf<void>();
expectTypeOf<Result<Server, "7.1">>().toEqualTypeOf<number>();

// A handler gets what a schema gives, and a client sends what it takes.
expectTypeOf<Payload<Server, "valibot.default" | "arktype.default">["year"]>().toBeNumber();
expectTypeOf<Payload<Server, `${"zod" | "valibot" | "arktype"}.transform`>>().toBeNumber();
expectTypeOf<Payload<Client, `${"zod" | "valibot" | "arktype"}.transform`>>().toBeString();
expectTypeOf<Payload<Client, `${"zod" | "valibot" | "arktype"}.brand`>>().toEqualTypeOf<string>();

// On the server, a result is the schema's output, unless a handler could not give that.
expectTypeOf<Result<Server, "zod.filled">>().toEqualTypeOf<{ year: number }>();
expectTypeOf<Result<Server, "zod.coerced">>().toEqualTypeOf<Date>();
expectTypeOf<Result<Server, "zod.converted">>().toEqualTypeOf<Date | string>();
expectTypeOf<Result<Client, "zod.converted">>().toEqualTypeOf<string>();

const bus = createBus<Server>();
const client = createBus<Client>();

bus.handle("student.add", ({ name, year }, call) => {
  if (year > 9) throw call.fail("UNAUTHORIZED");
  // @ts-expect-error TAKEN needs its data
  if (year > 8) throw call.fail("TAKEN");
  if (year > 7) throw call.fail("TAKEN", { id: 1 });
  return { id: 1, name };
});
bus.handle("student.watch", async function* () {
  yield { id: 1, name: "Ada" };
});
bus.handle("zod.tree", (tree) => tree.children[0]?.children[0] ?? tree);
// @ts-expect-error a stream is not a list
bus.handle("student.watch", () => [{ id: 1, name: "Ada" }]);

client.send("student.add", { name: "Ada" });
client.send("student.list");
client.send("valibot.default", {});
client.send("arktype.default", {});
client.send("valibot.optional");
client.send("arktype.optional");
client.send("arktype.tree").then((tree) => expectTypeOf(tree.children[0]?.name ?? "").toBeString());
client.trySend("arktype.optional").then((outcome) => {
  if (!outcome.ok && outcome.error.code === "NO") expectTypeOf(outcome.error.data.why).toBeString();
});
// @ts-expect-error in process, no schema fills in the year
bus.send("student.add", { name: "Ada" });
// @ts-expect-error the text has no brand
bus.send("zod.brand", "a");
// @ts-expect-error the text has no brand
bus.send("valibot.brand", "a");
// @ts-expect-error the text has no brand
bus.send("arktype.brand", "a");

bus.use(checkResults(contract));
bus.use("student.*", checkResults(students));
assertHandled(bus, contract);
// @ts-expect-error the bus comes first
assertHandled(contract, bus);

createGateway(bus, { expose: schemasOf(contract, ["*"]) });
createGateway(bus, { expose: schemasOf(students, ["student.*", "app.ping"]) });
createGateway(bus, { expose: { ...schemasOf(contract, ["zod.*"]), "7.1": unchecked } });
const exposed = schemasOf(contract, ["app.*", "student.add"]);
expectTypeOf<keyof typeof exposed>().toEqualTypeOf<"app.ping" | "student.add">();
const one = schemasOf(contract, "app.*");
expectTypeOf<keyof typeof one>().toEqualTypeOf<"app.ping">();
describeCommands(contract, { only: "student.*" });
// @ts-expect-error there is no such module
schemasOf(contract, "studnt.*");
// @ts-expect-error nothing is exposed by default
schemasOf(contract);
// @ts-expect-error there is no such module
schemasOf(contract, ["student.*", "studnt.*"]);
// @ts-expect-error the schemas give numbers, and this bus's handlers would expect text
createGateway(client, { expose: schemasOf(contract, ["zod.transform"]) });

const wider = createBus<CommandsOf<typeof students> & { "job.run": { payload: number } }>();
wider.use(checkResults(students));
createGateway(wider, { expose: schemasOf(students, ["*"]) });

const info = { title: "School", version: "1", description: "Its commands" };
toOpenApi(contract, { info, only: ["student.*"], status: { TAKEN: 409 }, toJsonSchema });
toOpenApi(contract, { info, servers: [{ url: "/rpc", description: "Here" }] });
describeCommands(contract, {
  toJsonSchema: (schema, { io, target }) => toJsonSchema(schema, { typeMode: io, target }),
});
// @ts-expect-error there is no such command
describeCommands(contract, { only: ["student.ad"] });
// @ts-expect-error a document needs its info
toOpenApi(contract, {});
// @ts-expect-error an item needs a schema
streamOf({ id: z.number() });

// A function may make modules, and a flag may add a command.
const readable = <Row extends z.ZodType>(row: Row) => ({
  get: { payload: z.number(), result: row },
  watch: { result: streamOf(row) },
});
declare const isBeta: boolean;
const made = defineContract({
  student: { ...readable(Student), ...(isBeta && { rank: { result: z.number() } }) },
  ...(isBeta ? { "beta.ping": {} } : {}),
});
const madeBus = createBus<WithErrors<CommandsOf<typeof made>, { FORBIDDEN: void }>>();
expectTypeOf(madeBus.send("student.get", 1)).resolves.toEqualTypeOf<Student>();
expectTypeOf(madeBus.send("student.rank")).resolves.toBeNumber();
madeBus.handle("beta.ping", (_, call) => Promise.reject(call.fail("FORBIDDEN")));
createGateway(madeBus, { expose: schemasOf(made, ["student.*"]) });

// Any Standard Schema will do, even one that states no types.
const untyped = {
  "~standard": { version: 1, vendor: "own", validate: (value: unknown) => ({ value }) },
};
const others = defineContract({
  other: {
    mini: { payload: mini.object({ id: mini.number() }), result: mini.date() },
    older: { payload: z3.string().transform(Number), result: z3.boolean() },
    untyped: { payload: untyped, result: untyped },
  },
});
expectTypeOf<CommandsOf<typeof others>["other"]>().toEqualTypeOf<{
  mini: { payload: { id: number }; result: Date };
  older: { payload: number; result: boolean };
  untyped: { payload: unknown; result: unknown };
}>();
// @ts-expect-error a handler is not a command
defineContract({ other: { run: () => {} } });
