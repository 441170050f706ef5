import * as busmap from "busmap";
import { createBus, reactTo } from "busmap";
import { describe, expect, it } from "vitest";
import { CONTEXTS, tryContext, WORKING } from "./context-kinds.js";

class Base {
  user = "guest";
  greet() {
    return `Hello, ${this.user}`;
  }
}

class Session extends Base {
  #secret = "s";
  get isAdmin() {
    return this.user === "root";
  }
  get secret() {
    return this.#secret;
  }
  sign(text) {
    return text + this.#secret;
  }
  signIn(user) {
    this.user = user;
  }
}

const read = (_, { context }) => [context.greet(), context.isAdmin, context.sign(context.secret)];

describe("a class instance as context", () => {
  it("keeps its methods, getters and #private fields at any depth", async () => {
    const bus = createBus({ context: new Session() });
    const seen = [];
    bus.use((_, next) => next({ context: { added: true } }));
    reactTo(bus, "e.a", (...args) => seen.push(read(...args)));
    bus.handle("a.read", read);
    bus.handle("a.nested", (_, call) => call.publish("e.a").then(() => call.send("a.read")));
    seen.push(await bus.send("a.nested"));
    expect(seen).toEqual(Array(2).fill(["Hello, guest", false, "ss"]));
  });

  it("has methods that see the keys merged over it", async () => {
    const bus = createBus({ context: new Session(), handlers: { a: { read } } });
    const result = await bus.send("a.read", undefined, { context: { user: "root" } });
    expect(result).toEqual(["Hello, root", true, "ss"]);
  });

  it("may be given for one call, over a plain context or another class", async () => {
    class Services {
      mail() {
        return "sent";
      }
    }
    for (const context of [{ mail: () => "sent", isAdmin: "stale" }, new Services()]) {
      const bus = createBus({ context });
      bus.handle("a.b", (_, call) => [call.context.mail(), ...read(_, call)]);
      const result = await bus.send("a.b", undefined, { context: new Session() });
      expect(result).toEqual(["sent", "Hello, guest", false, "ss"]);
    }
  });

  it("is still a copy for each call", async () => {
    const bus = createBus({ context: new Session(), handlers: { a: { read } } });
    bus.handle("a.signIn", (user, { context }) => [context.signIn(user), context.isAdmin]);
    expect(await bus.send("a.signIn", "root")).toEqual([undefined, true]);
    expect(await bus.send("a.read")).toEqual(["Hello, guest", false, "ss"]);
  });

  it("runs no getter that the call does not read", async () => {
    class Strict {
      get user() {
        throw new Error("Not signed in");
      }
    }
    const bus = createBus({ context: new Strict(), handlers: { a: { b: () => 1 } } });
    expect(await bus.send("a.b")).toBe(1);
  });
});

describe("a method that uses a #private field", () => {
  class Account {
    #signIns = 0;
    user = "guest";
    signIn(user) {
      this.#signIns++;
      this.user = user;
    }
    get summary() {
      return `${this.user} ${this.#signIns}`;
    }
    async load() {
      this.loading = Promise.resolve(this.#signIns);
      await undefined;
      return this.loading;
    }
    format() {
      return `${this.user} #,##0.##`;
    }
    async formatLater() {
      await undefined;
      return `${this.user} #,##0.##`;
    }
  }
  const run = (context) => {
    const bus = createBus({ context });
    bus.handle("a.run", (use, call) => use(call.context));
    return (use, patch) => bus.send("a.run", use, { context: patch });
  };

  it("writes public fields to the call's copy alone", async () => {
    const account = new Account();
    const call = run(account);
    expect(await call((own) => [own.signIn("root"), own.user, own.summary])).toEqual([
      undefined,
      "root",
      "root 1",
    ]);
    expect(await call((own) => [own.user, own.summary])).toEqual(["guest", "guest 1"]);
    expect({ ...account }).toEqual({ user: "guest" });
  });

  it("sees the keys of its call, which never stay on the instance", async () => {
    const account = new Account();
    expect(await run(account)((own) => own.summary, { user: "ada", extra: 1 })).toBe("ada 0");
    await run(account)((own) => own.load(), { user: "ada" });
    expect(account.user).toBe("guest");
  });

  it("can read back what it wrote before an await", async () => {
    expect(await run(new Account())((own) => own.load())).toBe(0);
  });

  it("leaves the call's keys alone on a frozen instance", async () => {
    const call = run(Object.freeze(new Account()));
    expect(await call((own) => [own.summary, own.user], { user: "ada" })).toEqual([
      "guest 0",
      "ada",
    ]);
  });

  it.each(["format", "formatLater"])(
    "is not mistaken for %s, whose text holds .#",
    async (method) => {
      expect(await run(new Account())((own) => own[method](), { user: "ada" })).toBe(
        "ada #,##0.##",
      );
    },
  );
});

it.each(Object.entries(CONTEXTS))("a context that is %s works", async (_, kind) => {
  expect(await tryContext(busmap, kind)).toEqual(WORKING);
});
