// Run with: npx tsx --tsconfig examples/nest/tsconfig.json examples/nest/main.ts
import "reflect-metadata";
import { Inject, Injectable, Module, Scope } from "@nestjs/common";
import { NestFactory, REQUEST } from "@nestjs/core";
import type { Call } from "busmap";
import { type AppBus, BUS, BusModule } from "./bus.module.js";
import { Command, type Commands, type Context } from "./commands.js";

@Injectable()
class Visits {
  #count = 0;

  @Command("visit.count")
  count(): number {
    return ++this.#count;
  }
}

@Injectable({ scope: Scope.REQUEST })
class Cart {
  readonly #items: string[] = [];
  @Inject(REQUEST) private readonly request: Context | undefined;

  @Command("cart.add")
  add(item: string): string {
    this.#items.push(item);
    return `${this.request?.user} has ${this.#items.join(" and ")}`;
  }

  @Command("cart.addAll")
  async addAll(items: string[], call: Call<Commands, "cart.addAll">): Promise<string> {
    let summary = "";
    for (const item of items) summary = await call.send("cart.add", item);
    return summary;
  }
}

@Module({ imports: [BusModule], providers: [Visits, Cart] })
class AppModule {}

const app = await NestFactory.createApplicationContext(AppModule, { logger: ["error"] });
const bus = app.get<AppBus>(BUS);

console.log(await bus.send("visit.count"), await bus.send("visit.count"), app.get(Visits).count());
console.log(await bus.send("cart.addAll", ["tea", "milk"], { context: { user: "ada" } }));
console.log(await bus.send("cart.add", "jam", { context: { user: "grace" } }));
await app.close();
