// Each handler sees only its own payload. Hundreds of them need no more routing code than two.
import { createBus } from "busmap";

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

interface Commands {
  "product.create": { payload: { title: string; cents: number }; result: string };
  "category.create": { payload: { label: string }; result: string };
  report: Record<`r${1 | 2 | 3}${Digit}${Digit}`, { result: string }>;
}

const bus = createBus<Commands>();
bus.handle("product.create", ({ title, cents }) => `${title} at ${cents}`);
bus.handle("category.create", ({ label }) => label.toUpperCase());

const digits: Digit[] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const hundreds: (1 | 2 | 3)[] = [1, 2, 3];
for (const a of hundreds) {
  for (const b of digits)
    for (const c of digits) bus.handle(`report.r${a}${b}${c}`, () => `report ${a}${b}${c}`);
}

console.log(await bus.send("product.create", { title: "Lamp", cents: 1999 }));
console.log(await bus.send("category.create", { label: "Lighting" }));
console.log(await bus.send("report.r342"), "of", bus.list("report.*").length);
