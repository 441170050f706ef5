// A validated, logged command that publishes an event and declares an error.
import { createBus } from "busmap";
import { logger, validate } from "busmap/middleware";
import { z } from "zod";

interface Student {
  id: number;
  name: string;
}

interface Commands {
  "student.add": { payload: { name: string }; result: Student; errors: { TAKEN: { id: number } } };
}

const bus = createBus<Commands, { "student.added": Student }>();
const students: Student[] = [];

const write = ({ name, outcome }: { name: string; outcome: string }): void =>
  console.log("log:", name, outcome);
bus.use(logger({ info: write, error: write }));
bus.use("student.add", validate({ payload: z.object({ name: z.string().trim().min(1) }) }));

bus.handle("student.add", async ({ name }, call) => {
  const existing = students.find((student) => student.name === name);
  if (existing) throw call.fail("TAKEN", { id: existing.id });
  const student = { id: students.length + 1, name };
  students.push(student);
  await call.publish("student.added", student);
  return student;
});

bus.on("student.added", ({ name }) => console.log(`event: welcome, ${name}`));

for (const name of ["  Ada ", "Ada", ""]) {
  const outcome = await bus.trySend("student.add", { name });
  if (outcome.ok) console.log("added:", outcome.value);
  else if (outcome.error.code === "TAKEN") console.log("taken by student", outcome.error.data.id);
  else if (outcome.error.code === "INVALID_PAYLOAD")
    console.log("invalid at", outcome.error.data.issues[0]?.path);
}
