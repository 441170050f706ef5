// Compiled four ways by scan.test.ts.
import { createDecorators } from "busmap/decorators";

type Text = { result: string };

interface Commands {
  student: { add: Text; list: Text };
  pay: Record<"alipay" | "wechat" | "card" | "wrapped", Text>;
  tax: { rate: { payload: number; result: string } };
}

const { Module, Command } = createDecorators<Commands>();

export const built: string[] = [];

@Module("student")
export class Students {
  #calls = 0;
  constructor() {
    built.push("students");
  }
  @Command("student.add", { description: "Adds one" })
  add() {
    return `added ${++this.#calls}`;
  }
  list() {
    return this.helper();
  }
  private helper() {
    return "listed";
  }
}

export { Students as AlsoStudents };

export class Wallets {
  constructor() {
    built.push("wallets");
  }
  @Command(["pay.alipay", "pay.wechat"])
  pay() {
    return "wallet";
  }
}

export class Taxes {
  @Command("tax.rate", { when: (income) => income > 100 })
  high() {
    return "high";
  }
  @Command("tax.rate")
  low() {
    return "low";
  }
}

export class Undecorated {}
export const setting = 1;

/** Another library's decorator, which replaces the method. */
function shouting(method: unknown, _key: unknown, descriptor?: PropertyDescriptor) {
  const inner = (descriptor?.value ?? method) as () => string;
  const value = () => inner().toUpperCase();
  return (descriptor ? { ...descriptor, value } : value) as never;
}

/** Classes that would clash with the exports above. */
export function variants() {
  class BetterWallets extends Wallets {
    override pay() {
      return "better";
    }
    @Command("pay.card")
    card() {
      return "card";
    }
  }

  class DescribedWallets extends Wallets {
    @Command("pay.alipay", { description: "Restated" })
    override pay() {
      return "described";
    }
  }

  class NightStudents extends Students {
    override list() {
      return "night";
    }
  }

  class Wrapped {
    @shouting
    @Command("pay.wrapped")
    pay() {
      return "wrapped";
    }
  }

  @Module("student")
  class Fields {
    add = () => "field";
    list = () => "field";
  }

  @Module("student", { commands: ["add", "list"] })
  class ListedFields {
    add = () => "listed field";
    list = () => "listed field";
  }

  return { BetterWallets, DescribedWallets, NightStudents, Wrapped, Fields, ListedFields };
}

export function staticCommand() {
  class Static {
    instance = true;
    // biome-ignore lint/suspicious/noTsIgnore: only standard decorators can refuse this at compile time
    // @ts-ignore
    @Command("pay.card")
    static pay() {
      return "static";
    }
  }
  return Static;
}
