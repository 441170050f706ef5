// One app, for the tests that put a contract behind a real server.
import { BusError, createBus } from "busmap";
import { assertHandled, checkResults, defineContract, schemasOf, streamOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { z } from "zod";

const Student = z.object({ id: z.number(), name: z.string() }).meta({ id: "Student" });
const Folder = z.object({
  name: z.string(),
  get folders() {
    return z.array(Folder);
  },
});
const signedIn = { UNAUTHORIZED: null };

export const contract = defineContract({
  student: {
    add: {
      description: "Enrols a student",
      payload: z.object({ name: z.string().min(1), year: z.number().default(1) }),
      result: Student.extend({ year: z.number() }),
      errors: { ...signedIn, TAKEN: z.object({ by: Student }), CLOSED: null, RUDE: z.string() },
    },
    find: { payload: z.number(), result: Student.optional(), errors: signedIn },
    record: {
      payload: z.object({ since: z.coerce.date() }),
      result: z.object({ since: z.date(), fees: z.bigint(), clubs: z.set(z.string()) }),
    },
    watch: {
      payload: z.enum(["end", "refuse", "crash", "invalid", "closed"]),
      result: streamOf(Student.extend({ at: z.date() })),
      errors: { CLOSED: z.object({ until: z.date() }) },
    },
  },
  "file.echo": { payload: Folder, result: Folder },
  "app.ping": {},
  "app.fail": { payload: z.string(), result: z.number() },
  "vault.open": {
    description: "Opens the secret vault",
    payload: z.object({ secretWord: z.string() }).meta({ id: "SecretKey" }),
    errors: { SECRET_WRONG: null },
  },
});

export const only = ["student.*", "file.*", "app.*"];
export const status = { UNAUTHORIZED: 401, TAKEN: 409, RUDE: 400, SECRET_WRONG: 418 };
export const info = { title: "School", version: "1" };

const ada = { id: 1, name: "Ada", password: "hunter2" };
const epoch = new Date(0);

async function* watch(ending, call) {
  yield { ...ada, at: epoch };
  if (ending === "refuse") throw call.fail("CLOSED", { until: epoch });
  if (ending === "crash") throw new Error("The disk is full");
  yield ending === "invalid" ? { id: "2" } : { id: 2, name: "Line\nbreak", at: epoch };
}

export function createSchool() {
  const bus = createBus();
  bus.use(checkResults(contract));
  bus.module("student", {
    add({ name, year }, call) {
      if (name === "Ada") throw call.fail("TAKEN", { by: ada });
      if (name === "RUDE") throw call.fail("RUDE", "Mind your language");
      if (name === "UNAUTHORIZED" || name === "CLOSED") throw call.fail(name);
      return { ...ada, id: 2, name, year };
    },
    find: (id) => (id === 1 ? ada : undefined),
    record: ({ since }) => ({ since, fees: -(2n ** 64n), clubs: new Set(["chess"]) }),
    watch(ending, call) {
      if (ending === "closed") throw call.fail("CLOSED", { until: epoch });
      return watch(ending, call);
    },
  });
  bus.handle("file.echo", (folder) => folder);
  bus.handle("app.ping", () => {});
  bus.handle("app.fail", (code, call) => {
    if (code === "INVALID_RESULT") return "not a number";
    throw new BusError(code, call.name, "It failed.", { data: { retryAfter: 1000 } });
  });
  bus.handle("vault.open", () => {});
  assertHandled(bus, contract);
  return createGateway(bus, { expose: schemasOf(contract, only), onError() {} });
}
