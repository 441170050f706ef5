// A library's default, the app's own handler, and overrides on top of it.
import { type Bus, createBus } from "busmap";

interface Commands {
  "mail.send": { result: string };
}

const library = (bus: Bus<Commands>): unknown =>
  bus.handle("mail.send", () => "library", { default: true });
const app = (bus: Bus<Commands>): unknown => bus.handle("mail.send", () => "app");

for (const loadOrder of [[library], [library, app], [app, library]]) {
  const bus = createBus<Commands>();
  for (const load of loadOrder) load(bus);
  console.log(loadOrder.map(({ name }) => name).join(" then "), "->", await bus.send("mail.send"));
}

const bus = createBus<Commands>();
app(bus);
const removers = ["region", "customer", "test"].map((layer) =>
  bus.handle("mail.send", () => layer, { override: true }),
);
for (const remove of removers.reverse()) {
  console.log(await bus.send("mail.send"));
  remove();
}
console.log(await bus.send("mail.send"));
