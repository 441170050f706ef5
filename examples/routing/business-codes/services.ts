// A new code is one more key in the map and one more class here.
import { Command } from "./commands.js";

export class Customers {
  @Command("business.DC", { description: "Customers" })
  find({ id }: { id: number }): string {
    return `customer ${id}`;
  }
}

export class Orders {
  @Command(["business.ORD", "business.ORD2"], { description: "Orders" })
  find({ id }: { id: number }): string {
    if (id === 0) throw new Error("The orders database is down");
    return `order ${id}`;
  }
}
