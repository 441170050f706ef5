// These calls are the same whether the module is local, behind HTTP or behind NATS.
import type { Sender } from "busmap";
import type { Commands } from "./commands.js";

export async function enrol(bus: Sender<Commands>): Promise<void> {
  const student = await bus.send("student.add", { name: "Ada" });
  console.log(student.name, "joined in", student.joined.getUTCFullYear());

  const outcome = await bus.trySend("student.add", { name: "Nobody" });
  if (!outcome.ok && outcome.error.code === "BANNED")
    console.log(outcome.error.data.name, "is banned");

  const greetings = await Promise.all(Array.from({ length: 40 }, () => bus.send("student.hello")));
  console.log("processes that answered:", new Set(greetings).size);
}
