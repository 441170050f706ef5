import { createBus, match } from "busmap";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { deferred, rejectionOf, SEED, throwing, thrownBy, tick } from "../support.js";

describe("register, remove and send", () => {
  const name = fc.constantFrom("a.x", "a.y", "b.x", "__proto__.constructor");
  const kind = fc.constantFrom(
    "plain",
    "plain",
    "when",
    "shared",
    "override",
    "default",
    "module",
    "*",
  );
  const step = fc.oneof(
    fc.record({
      names: fc.uniqueArray(name, { minLength: 1, maxLength: 2 }),
      kind,
      priority: fc.integer({ min: -1, max: 1 }),
      divisor: fc.integer({ min: 2, max: 3 }),
    }),
    fc.record({ remove: fc.nat() }),
    fc.record({ send: name, payload: fc.nat(6) }),
  );
  const moduleOf = (text) => text.split(".")[0];

  function register(bus, { names, kind, priority, divisor }, id) {
    if (kind === "*") return bus.fallback("*", () => id);
    if (kind === "module") return bus.fallback(moduleOf(names[0]), () => id);
    const options = kind === "when" ? { when: (n) => n % divisor === 0 } : { [kind]: true };
    return bus.handle(names, () => id, { ...options, priority });
  }

  function covers(held, name) {
    if (held.kind === "module") return moduleOf(held.names[0]) === moduleOf(name);
    return held.kind === "*" || held.names.includes(name);
  }

  function expected(model, name, payload) {
    const of = (...kinds) =>
      model.filter((held) => kinds.includes(held.kind) && covers(held, name));
    const accepting = [1, 0, -1].flatMap((priority) =>
      of("when", "shared").filter(
        (held) =>
          held.priority === priority && (held.kind === "shared" || payload % held.divisor === 0),
      ),
    );
    const chosen =
      accepting[0] ??
      of("override").at(-1) ??
      of("plain")[0] ??
      of("default")[0] ??
      of("module")[0] ??
      of("*")[0];
    return {
      sent: chosen?.id ?? "NO_HANDLER",
      collected: accepting.map(({ id }) => id),
      has: of("when", "shared", "override", "plain", "default").length > 0,
    };
  }

  it("agree with a model of the order of choice", async () => {
    const property = fc.asyncProperty(
      fc.array(step, { maxLength: 50, size: "max" }),
      async (steps) => {
        const bus = createBus();
        const made = [];
        let model = [];
        for (const [id, step] of steps.entries()) {
          if (step.kind) {
            const claimed = step.kind === "module" ? step.names.slice(0, 1) : step.names;
            const clashes =
              ["plain", "default", "module", "*"].includes(step.kind) &&
              model.some(
                (held) => held.kind === step.kind && claimed.some((name) => covers(held, name)),
              );
            if (clashes)
              expect(thrownBy(() => register(bus, step, id)).code).toBe("DUPLICATE_HANDLER");
            else {
              made.push({ id, remove: register(bus, step, id) });
              model.push({ ...step, id });
            }
          } else if (step.send) {
            expect({
              sent: await bus.send(step.send, step.payload).catch(({ code }) => code),
              collected: await bus.collect(step.send, step.payload),
              has: bus.has(step.send),
            }).toEqual(expected(model, step.send, step.payload));
          } else {
            const target = made[step.remove % made.length];
            target?.remove();
            model = model.filter(({ id }) => id !== target?.id);
          }
        }
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 300 });
  });
});

describe("a predicate", () => {
  it("that throws fails the call", async () => {
    const bus = createBus();
    const error = new Error("predicate");
    const plain = vi.fn();
    bus.handle("a.b", () => {}, { when: throwing(error) });
    bus.handle("a.b", plain);
    await expect(bus.send("a.b")).rejects.toBe(error);
    await expect(bus.collect("a.b")).rejects.toBe(error);
    expect(plain).not.toHaveBeenCalled();
  });

  it("sees the payload and context that middleware passed on", async () => {
    const bus = createBus();
    bus.use((_, next) => next({ payload: 2, context: { user: "ada" } }));
    bus.handle("a.b", () => "chosen", {
      when: (n, call) => n === 2 && call.context.user === "ada",
    });
    expect(await bus.send("a.b", 1)).toBe("chosen");
  });

  it("that refuses leaves no hint to try the same name", async () => {
    const bus = createBus();
    bus.handle("a.b", () => {}, { when: () => false });
    expect((await rejectionOf(bus.send("a.b"))).message).toBe(
      '"a.b" has no handler that accepts it. Register one.',
    );
  });

  it("is not blamed where the command has no handler at all", async () => {
    const { message } = await rejectionOf(createBus().send("a.b"));
    expect(message).toBe('"a.b" has no handler. Register one.');
  });
});

describe("collect", () => {
  it("runs concurrently, with middleware around each run", async () => {
    const bus = createBus();
    const gate = deferred();
    bus.use(async (_, next) => `[${await next()}]`);
    bus.handle("a.b", () => gate.promise, { shared: true });
    bus.handle("a.b", () => gate.resolve("first") ?? "second", { shared: true });
    expect(await bus.collect("a.b")).toEqual(["[first]", "[second]"]);
  });

  it("lets the rest finish, then rejects with every failure in order", async () => {
    const bus = createBus();
    let finished = false;
    bus.handle("a.b", () => tick().then(throwing("late")), { shared: true });
    bus.handle("a.b", throwing("early"), { shared: true });
    bus.handle(
      "a.b",
      async () => {
        await tick();
        await tick();
        finished = true;
      },
      { shared: true },
    );
    const error = await rejectionOf(bus.collect("a.b"));
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.errors).toEqual(["late", "early"]);
    expect(finished).toBe(true);
  });
});

describe("match", () => {
  const bus = createBus();
  bus.handle("a.b", match("type", { one: (p, call) => [p.n, call.name], 2: () => "two" }));

  it("picks by a field", async () => {
    expect(await bus.send("a.b", { type: "one", n: 1 })).toEqual([1, "a.b"]);
    expect(await bus.send("a.b", { type: 2 })).toBe("two");
  });

  it.each([{ type: "three" }, { type: "constructor" }, { type: ["one"] }, {}, null, undefined])(
    "gives NO_HANDLER for %j",
    async (payload) => {
      expect((await bus.trySend("a.b", payload)).error).toMatchObject({
        code: "NO_HANDLER",
        message: expect.stringContaining("Use one of 2, one"),
      });
    },
  );

  it.each([undefined, { one: 1 }])("refuses the branches %j", (branches) => {
    expect(thrownBy(() => match("type", branches)).code).toBe("INVALID_ARGUMENT");
  });
});

describe("a condition or a filter that gives a promise", () => {
  const answers = [async () => false, async () => true, () => Promise.reject(new Error("late"))];
  const refusal = { code: "INVALID_ARGUMENT", message: expect.stringContaining("synchronous") };

  it.each(answers)("never counts as yes", async (answer) => {
    const [run, onError] = [vi.fn(), vi.fn()];
    const bus = createBus({ onError });
    bus.handle("a.b", run, { when: answer });
    bus.module("c", { d: run }, { when: answer });
    bus.filter("e.*", answer);
    bus.on("e.f", run);

    await expect(bus.send("a.b")).rejects.toMatchObject(refusal);
    await expect(bus.collect("a.b")).rejects.toMatchObject(refusal);
    await expect(bus.send("c.d")).rejects.toMatchObject(refusal);
    await expect(bus.publish("e.f")).rejects.toMatchObject({ errors: [refusal] });
    bus.emit("e.f");
    expect(onError.mock.calls).toMatchObject([[refusal, { name: "e.f" }]]);
    expect(run).not.toHaveBeenCalled();
  });
});
