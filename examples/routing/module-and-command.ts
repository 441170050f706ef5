// Modules written as classes, invoked by name, by two names, and by two numbers from outside.
import { createBus, isBusError, type ModuleOf } from "busmap";
import { createGateway } from "busmap/gateway";
import { z } from "zod";

interface Person {
  id: number;
  name: string;
}

type Register = {
  add: { payload: { name: string }; result: Person };
  delete: { payload: { id: number }; result: boolean };
};

interface Commands {
  student: Register;
  teacher: Register;
}

class Students implements ModuleOf<Commands, "student"> {
  readonly #ids = new Set<number>();
  #lastId = 0;

  add({ name }: { name: string }): Person {
    this.#ids.add(++this.#lastId);
    return { id: this.#lastId, name };
  }

  delete({ id }: { id: number }): boolean {
    return this.#ids.delete(id);
  }
}

class Teachers extends Students implements ModuleOf<Commands, "teacher"> {
  override add({ name }: { name: string }): Person {
    return super.add({ name: `Dr ${name}` });
  }
}

const bus = createBus<Commands>({ handlers: { student: new Students(), teacher: new Teachers() } });

console.log("by name:", await bus.send("student.add", { name: "Ada" }));
console.log("by two names:", await bus.invoker("teacher", "add")({ name: "Grace" }));

const NewPerson = z.object({ name: z.string() });
const ById = z.object({ id: z.number() });
const gateway = createGateway(bus, {
  expose: {
    "student.add": NewPerson,
    "student.delete": ById,
    "teacher.add": NewPerson,
    "teacher.delete": ById,
  },
  aliases: {
    "1.1": "student.add",
    "1.2": "student.delete",
    "2.1": "teacher.add",
    "2.2": "teacher.delete",
  },
});
console.log(
  "by two numbers:",
  await gateway.dispatch({ module: 1, command: 2, payload: { id: 1 } }),
);

try {
  bus.module("student", new Students());
} catch (error) {
  if (!isBusError(error)) throw error;
  console.log("registered twice:", error.code, error.command);
}
