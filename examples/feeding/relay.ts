// Relays every event of one bus to another that has more, with no cast.
import { createBus, type Emitter, type EventName, type EventPayload, type None } from "busmap";

interface ShopEvents {
  order: { placed: { id: number }; cancelled: { id: number; reason: string } };
  "shop.opened": void;
}
interface AuditEvents extends ShopEvents {
  "audit.exported": { rows: number };
}

const shop = createBus<None, ShopEvents>();
const audit = createBus<None, AuditEvents>();

const target: Emitter<ShopEvents> = audit;
// Being generic is what ties the payload to the name.
const relay = <Name extends EventName<ShopEvents>>(
  payload: EventPayload<ShopEvents, Name>,
  name: Name,
) => target.publish(name, payload);
shop.on("*", relay);

audit.on("*", (payload, name) => console.log(name, payload));

await shop.publish("shop.opened");
await shop.publish("order.cancelled", { id: 1, reason: "late" });
