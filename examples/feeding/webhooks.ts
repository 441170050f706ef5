// Emits webhooks by a name that is known only at run time, with no cast.
import { createBus, type EventName, type EventPayload, type None } from "busmap";
import { z } from "zod";

interface Events {
  github: { push: { ref: string } };
  stripe: { customer_subscription_created: { id: string } };
}
type Name = EventName<Events>;

const schemas: { [Each in Name]: z.ZodType<EventPayload<Events, Each>> } = {
  "github.push": z.object({ ref: z.string() }),
  "stripe.customer_subscription_created": z.object({ id: z.string() }),
};

const bus = createBus<None, Events>();

const isKnown = (name: string): name is Name => Object.hasOwn(schemas, name);

// Being generic is what ties the schema to the name.
async function deliver<Each extends Name>(name: Each, body: unknown): Promise<number> {
  const parsed = schemas[name].safeParse(body);
  if (!parsed.success) return 400;
  await bus.publish(name, parsed.data);
  return 204;
}

/** Gives the status to reply with. The sender is the module, and the published name is one level. */
async function receive(sender: string, published: string, body: unknown): Promise<number> {
  const name = `${sender}.${published.replaceAll(".", "_")}`;
  // Senders add events over time, and retry what is refused, so an unknown one is accepted.
  return isKnown(name) ? deliver(name, body) : 202;
}

bus.on("github.push", ({ ref }) => console.log("pushed to", ref));
bus.on("stripe.*", ({ id }, name) => console.log(name, id));

console.log(await receive("github", "push", { ref: "main" }));
console.log(await receive("stripe", "customer.subscription.created", { id: "sub_1" }));
console.log(await receive("github", "push", { ref: 1 }));
console.log(await receive("github", "star", {}));
