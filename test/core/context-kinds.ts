// The kinds of object that an app passes as its context. Each has a member that reads "mailer".
import { asFunction, asValue, createContainer } from "awilix";

const KEY = Symbol("service");

class Services {
  name = "mailer";
  read() {
    return this.name;
  }
}

class MoreServices extends Services {
  get title() {
    return this.read();
  }
}

class Hidden {
  #name = "mailer";
  arrow = () => this.#name;
  read() {
    return this.#name;
  }
  get title() {
    return this.#name;
  }
}

class WithSymbol {
  [KEY] = "mailer";
}

function cradle() {
  const container = createContainer();
  container.register({ prefix: asValue("mail"), name: asFunction(({ prefix }) => `${prefix}er`) });
  return container.cradle;
}

const byName = (context) => context.name;

export const CONTEXTS = {
  plain: [() => ({ name: "mailer" }), byName],
  "without a prototype": [() => Object.assign(Object.create(null), { name: "mailer" }), byName],
  frozen: [() => Object.freeze({ name: "mailer" }), byName],
  "a frozen instance": [() => Object.freeze(new Services()), byName],
  "an instance with fields": [() => new Services(), byName],
  "an instance with methods": [() => new Services(), (context) => context.read()],
  "of a subclass": [() => new MoreServices(), (context) => context.title],
  "plain with a getter": [
    () => ({
      get name() {
        return "mailer";
      },
    }),
    byName,
  ],
  "plain with a symbol": [() => ({ [KEY]: "mailer" }), (context) => context[KEY]],
  "an instance with a symbol": [() => new WithSymbol(), (context) => context[KEY]],
  "private behind a method": [() => new Hidden(), (context) => context.read()],
  "private behind a getter": [() => new Hidden(), (context) => context.title],
  "private behind an arrow": [() => new Hidden(), (context) => context.arrow()],
  "an awilix cradle": [cradle, byName],
};

const TRANSACTION = Symbol("transaction");

export const WORKING = {
  "on the bus": "mailer",
  "for one call": "mailer",
  "from middleware": "mailer",
  "in a nested call": "mailer",
  "under a key": "ada",
  "under a symbol": "tx",
  "written to": "written",
};

/** Uses one kind of context in every way, and gives what each use saw or threw. */
export async function tryContext({ createBus }, [create, read]) {
  async function see(use, { context, added, patch, name = "a.use" }) {
    const bus = createBus({ context });
    if (added) bus.use((_, next) => next({ context: added }));
    bus.handle("a.use", (_, call) => use(call.context));
    bus.handle("a.nest", (_, call) => call.send("a.use"));
    return bus.send(name, undefined, { context: patch }).catch((error) => error.message);
  }
  function write(context) {
    context.name = "written";
    return context.name;
  }
  return {
    "on the bus": await see(read, { context: create() }),
    "for one call": await see(read, { patch: create() }),
    "from middleware": await see(read, { added: create() }),
    "in a nested call": await see(read, { context: create(), name: "a.nest" }),
    "under a key": await see(({ user }) => user, { context: create(), patch: { user: "ada" } }),
    "under a symbol": await see((own) => own[TRANSACTION], {
      context: create(),
      patch: { [TRANSACTION]: "tx" },
    }),
    "written to": await see(write, { context: create() }),
  };
}
