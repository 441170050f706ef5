import { createBus, reactTo } from "busmap";
import { describe, expect, it } from "vitest";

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
