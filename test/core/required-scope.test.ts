import { createBus, scope } from "busmap";
import { createDecorators, scan } from "busmap/decorators";
import { createGateway, unchecked } from "busmap/gateway";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SEED, thrownBy } from "../support.js";

const signIn = (_, next) => next({ context: { user: "ada" } });
const userOf = (_, { context }) => context.user ?? "nobody";
const required = { required: true };

class Users {
  me(_, call) {
    return userOf(_, call);
  }
  login(_, call) {
    return userOf(_, call);
  }
}

const { Module } = createDecorators();
class MarkedUsers extends Users {}
Module("user")(MarkedUsers);

const REGISTRATIONS = {
  handler: (on) => on.handle("user.me", userOf),
  condition: (on) => on.handle("user.me", userOf, { when: (payload) => payload }),
  "shared handler": (on) => on.handle("user.me", userOf, { shared: true }),
  override: (on) => on.handle("user.me", userOf, { override: true }),
  default: (on) => on.handle("user.me", userOf, { default: true }),
  object: (on) => on.module("user", { me: userOf, login: userOf }),
  instance: (on) => on.module("user", new Users(), { override: true }),
  loader: (on) => on.module("user", () => new Users()),
  "listed loader": (on) =>
    on.module("user", () => new Users(), { commands: ["me"], default: true }),
  class: (on) => scan(on, [MarkedUsers]),
};
const FALLBACKS = {
  "module fallback": (on) => on.fallback("user", userOf),
  "last fallback": (on) => on.fallback("*", userOf),
};

describe.each(["user.me", "user.*", "*"])("a required scope of %s", (pattern) => {
  it.each(Object.entries(REGISTRATIONS))(
    "accepts a %s only through itself",
    async (_, register) => {
      const [early, late] = [createBus(), createBus()];
      register(early);
      expect(thrownBy(() => scope(early, pattern, signIn, required)).code).toBe("INVALID_ARGUMENT");

      const signedIn = scope(late, pattern, signIn, required);
      for (const outside of [late, scope(late, pattern, signIn)]) {
        expect(thrownBy(() => register(outside))).toMatchObject({
          code: "INVALID_ARGUMENT",
          message: expect.stringContaining(`required scope of ${pattern}`),
        });
      }
      expect(late.list()).toEqual([]);
      register(scope(signedIn, (_, next) => next()));
      expect(await late.send("user.me", true)).toBe("ada");
    },
  );
});

it("a wider fallback serves only the other commands, whenever it was added", async () => {
  const bus = createBus();
  bus.fallback("*", userOf);
  expect(await bus.send("user.me")).toBe("nobody");
  scope(bus, ["user.me", "order.*"], signIn, required);
  bus.fallback("user", userOf);
  for (const name of ["user.me", "order.list"])
    expect((await bus.trySend(name)).error.code).toBe("NO_HANDLER");
  for (const name of ["user.login", "stock.list"]) expect(await bus.send(name)).toBe("nobody");
  expect(thrownBy(() => bus.fallback("order", userOf)).code).toBe("INVALID_ARGUMENT");
});

it("takes its options after a step alone, and lets middleware be added", async () => {
  const bus = createBus();
  scope(bus, signIn, required).fallback("*", userOf);
  bus.use("user.me", (_, next) => next().then((user) => `${user}!`));
  expect(await bus.send("user.me")).toBe("ada!");
  expect(thrownBy(() => bus.handle("a.b", userOf)).code).toBe("INVALID_ARGUMENT");
});

it("a scope that was refused guards nothing", () => {
  const bus = createBus();
  bus.handle("user.me", userOf);
  thrownBy(() => scope(bus, "user.*", signIn, required));
  bus.handle("user.login", userOf);
  expect(bus.list()).toHaveLength(2);
});

it("no order of registration lets a call reach a handler without the step", async () => {
  const action = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.record({
        register: fc.constantFrom(...Object.values({ ...REGISTRATIONS, ...FALLBACKS })),
        on: fc.nat(),
      }),
    },
    { weight: 2, arbitrary: fc.record({ remove: fc.nat() }) },
    { weight: 1, arbitrary: fc.record({ nestIn: fc.nat() }) },
  );
  const actions = fc.array(action, { maxLength: 12 });
  let guardedCalls = 0;

  const property = fc.asyncProperty(
    fc.constantFrom("user.me", "user.*", "*"),
    fc.array(action, { maxLength: 2 }),
    actions,
    async (pattern, before, after) => {
      const bus = createBus();
      const gateway = createGateway(bus, { expose: { "*": unchecked } });
      const [registrars, removers] = [[bus], []];
      const pick = (list, index) => list[index % list.length];
      const unlessRefused = (act) => {
        try {
          return act();
        } catch (error) {
          expect(["INVALID_ARGUMENT", "DUPLICATE_HANDLER"]).toContain(error.code);
        }
      };
      const apply = ({ register, on, remove, nestIn }) => {
        if (register) removers.push(unlessRefused(() => register(pick(registrars, on))));
        else if (remove !== undefined) pick(removers, remove)?.();
        else registrars.push(scope(pick(registrars, nestIn), (_, next) => next()));
      };
      const callEveryWay = async (payload) => {
        const calls = [
          bus.send("user.me", payload),
          bus.collect("user.me", payload),
          bus.find("user", "me")?.(payload),
          gateway.dispatch({ name: "user.me", payload }).then(({ value }) => value),
        ];
        return (await Promise.allSettled(calls)).flatMap(({ value }) => value ?? []);
      };

      before.forEach(apply);
      await callEveryWay(true);
      const signedIn = unlessRefused(() => scope(bus, pattern, signIn, required));
      if (!signedIn) return;
      registrars.push(signedIn);
      for (const each of after) {
        apply(each);
        const users = [...(await callEveryWay(true)), ...(await callEveryWay(false))];
        expect(users).not.toContain("nobody");
        guardedCalls += users.length;
      }
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 300 });
  expect(guardedCalls).toBeGreaterThan(1000);
});

describe("a scope that holds part of a module", () => {
  it.each([
    ["an object", { me: userOf, login: userOf }],
    ["an instance", new Users()],
    ["a loader", () => new Users()],
  ])("registers only its part of %s", async (_, users) => {
    const bus = createBus();
    scope(bus, "user.me", signIn, required).module("user", users);
    expect(bus.has("user.login")).toBe(false);
    scope(bus, "user.login", (_, next) => next()).module("user", users);
    expect([await bus.send("user.me"), await bus.send("user.login")]).toEqual(["ada", "nobody"]);
  });

  it("runs every method of a scanned class inside its step", async () => {
    const bus = createBus();
    scan(scope(bus, "user.me", signIn), [MarkedUsers]);
    expect(await bus.send("user.login")).toBe("ada");
  });
});
