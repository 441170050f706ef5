// Every filter for an event must approve before any listener sees it.
import { createBus, type None } from "busmap";

interface Events {
  order: { placed: { cents: number; test: boolean }; cancelled: { test: boolean } };
}

const bus = createBus<None, Events>();

bus.filter("order.*", (order) => !order.test);
bus.filter("order.placed", (order) => order.cents > 0);
bus.on("order.*", (order, name) => console.log(name, name === "order.placed" ? order.cents : "-"));

bus.emit("order.placed", { cents: 500, test: false });
bus.emit("order.placed", { cents: 0, test: false });
bus.emit("order.placed", { cents: 700, test: true });
bus.emit("order.cancelled", { test: true });
bus.emit("order.cancelled", { test: false });
