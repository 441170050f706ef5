// Logging, a login requirement and error translation, around handlers however they were registered.
import { createBus, type None } from "busmap";
import { createDecorators, scan } from "busmap/decorators";

type Guarded<Result> = { result: Result; errors: { LOGIN_REQUIRED: void; OUT_OF_RANGE: string } };

interface Commands {
  "account.summary": Guarded<string>;
  "account.balance": Guarded<number>;
  "history.page": Guarded<string>;
}

const bus = createBus<Commands, None, { user?: string }>();

bus.use((call, next) => {
  console.log("calling", call.name);
  return next();
});
bus.use(async (call, next) => {
  if (!call.context.user) throw call.fail("LOGIN_REQUIRED");
  return next();
});
bus.use((call, next) =>
  next().catch((error) => {
    throw error instanceof RangeError ? call.fail("OUT_OF_RANGE", error.message) : error;
  }),
);

const { Command } = createDecorators<Commands>();

class Balances {
  @Command("account.balance")
  read(): number {
    return 42;
  }
}

scan(bus, [Balances]);
bus.handle(
  "account.summary",
  async (_, call) => `${call.context.user} has ${await call.send("account.balance")}`,
);
bus.module("history", {
  page() {
    throw new RangeError("no such page");
  },
});

const asAda = { context: { user: "Ada" } };
for (const outcome of [
  await bus.trySend("account.summary", undefined, asAda),
  await bus.trySend("account.summary"),
  await bus.trySend("history.page", undefined, asAda),
]) {
  console.log(outcome.ok ? outcome.value : outcome.error.code);
}
