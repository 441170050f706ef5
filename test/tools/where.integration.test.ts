import { beforeAll, expect, it } from "vitest";
import { graph } from "../../src/tools/cli/graph.js";
import { where } from "../../src/tools/cli/where.js";
import { openWorkspace } from "../../src/tools/cli/workspace.js";
import { school, textAt, writeProject } from "./projects.js";

const folder = writeProject({
  ...school,
  "trips.ts": `import { createBus, invokers, iterate, match, type Sender } from "busmap";
import { type CommandsOf, defineContract } from "busmap/contract";
const contract = defineContract({ trip: { plan: { route: "POST /trips" }, watch: {}, pack: {}, pay: {} } });
type Commands = CommandsOf<typeof contract> & { "trip.go": { payload: { by: "air" } } };
const bus = createBus<Commands, { "trip.left": void }>();
const { pack } = invokers(bus).trip;
const pay = (sender: Sender<Commands>) => sender.send("trip.pay");
const air = () => bus.emit("trip.left");
bus.handle("trip.go", match("by", { air }));
bus.handle("trip.plan", async (_, call) => {
  await pay(call);
  await pack();
  bus.handle("trip.pack", async () => void (await bus.find("trip", String(call.signal))));
});
bus.handle("trip.watch", () => void iterate(bus, "trip.left"));`,
});
let workspace;
beforeAll(() => {
  workspace = openWorkspace(folder, undefined);
}, 120_000);

const placesOf = (name) =>
  where(workspace, name).data.map(({ places }) =>
    places.map((place) =>
      `${place.role} ${place.file} ${textAt(folder, place).slice(0, 18)}`.trim(),
    ),
  );

it("lists every use of a command, and no text that only looks like one", () => {
  expect(placesOf("student.add")).toMatchInlineSnapshot(`
    [
      [
        "entry maps.ts add: { payload: {",
        "handler handlers.ts add({ name }, call",
        "sender main.ts add } = student;",
        "sender main.ts name, ...args);",
        "sender main.ts "student.add", ada",
        "sender main.ts ENROL, ada),",
        "sender main.ts add(ada),",
        "sender main.ts "add")(ada),",
        "middleware app.ts "student.*"], (_,",
        "middleware app.ts audited, (call, ne",
        "exposure app.ts "student.add": unc",
        "reference app.ts "student.add", "ma",
        "reference app.ts "student.add") log",
        "reference app.ts "student.add" },",
        "reference main.ts "student.add"> = {",
        "reference main.ts "student.add";",
        "reference main.ts "student.add", ada",
        "reference main.ts "student.add", pay",
        "reference main.ts "student.add"),",
      ],
    ]
  `);
});

it("lists the uses of an event", () => {
  expect(placesOf("student.added")).toMatchInlineSnapshot(`
    [
      [
        "entry maps.ts added: string;",
        "emitter handlers.ts "student.added", n",
        "listener app.ts "*", (_, name) =>",
        "listener app.ts "student.added", (",
        "reference app.ts "student.added") l",
      ],
    ]
  `);
});

it("keeps the maps of two buses apart", () => {
  expect(placesOf("report.daily")).toMatchInlineSnapshot(`
    [
      [
        "entry maps.ts daily: { result: s",
        "handler handlers.ts daily(): string {",
        "sender main.ts name, ...args);",
        "sender main.ts "report.daily"),",
      ],
      [
        "entry library.ts daily: {} },",
        "handler library.ts daily() {} } },",
        "sender library.ts "report.daily");",
      ],
    ]
  `);
});

it("shows a scope's step only for a handler in the scope", () => {
  const rolesOf = (name) => placesOf(name)[0].filter((place) => place.startsWith("middleware"));
  expect(rolesOf("grade.set")).toHaveLength(1);
  expect(rolesOf("grade.list")).toEqual([]);
});

it("shows fallbacks, decorators and routes", () => {
  expect(placesOf("canteen.menu")[0]).toContain('fallback app.ts "canteen", () => "');
  expect(placesOf("bell.ring")[0]).toContain('handler handlers.ts "bell.ring")');
  expect(placesOf("trip.plan")[0]).toContain('route trips.ts "POST /trips" }, w');
});

it("names the module's members after a misspelt name", () => {
  expect(() => where(workspace, "student.ad")).toThrow(
    'No map has "student.ad". The module has "add", "remove", "added".',
  );
});

const edgesOf = (pattern) =>
  graph(workspace, pattern).data.edges.map(
    ({ from, action, to }) => `${from.name} ${action} ${to?.name}`,
  );

it("graph follows handlers into the functions that they call", () => {
  expect(edgesOf("trip.*")).toEqual([
    "trip.go emits trip.left",
    "trip.left feeds trip.watch",
    "trip.pack sends undefined",
    "trip.plan sends trip.pack",
    "trip.plan sends trip.pay",
  ]);
});

it("graph of a pattern has the matching names and their neighbours", () => {
  expect(edgesOf("student.added")).toEqual([
    "student.add emits student.added",
    "student.added sends bell.ring",
  ]);
  expect(graph(workspace, "student.added").data.nodes).toHaveLength(3);
  expect(() => graph(workspace, "nobody.*")).toThrow('No command or event matches "nobody.*"');
});
