// A setting names the strategy, and may change while the app runs.
import { setTimeout as sleep } from "node:timers/promises";
import { createBus, type Remove } from "busmap";

type Save = { payload: string; result: string };

interface Commands {
  "file.save": Save;
  storage: Record<"disk" | "cloud", Save>;
}

const bus = createBus<Commands>();
bus.module("storage", {
  disk: (file) => sleep(20, `${file} on disk`),
  cloud: (file) => `${file} in the cloud`,
});

let removeCurrent: Remove | undefined;

function configure(setting: string): void {
  const save = bus.find("storage", setting);
  if (!save) throw new Error(`Unknown storage: ${setting}`);
  removeCurrent?.();
  removeCurrent = bus.handle("file.save", (file, { signal }) => save(file, { signal }));
}

configure("disk");
const inFlight = bus.send("file.save", "old.txt");
configure("cloud");
console.log(await bus.send("file.save", "new.txt"));
console.log(await inFlight);
