import { program, type Row, runRounds } from "../harness.js";

const CHURNS = [
  "sends, one signal",
  "sends, ever-new names",
  "emits",
  "emits, ever-new names",
  "on and off, ever-new names, one signal",
  "handle and remove, ever-new names",
];

export function measure(): Row[] {
  const measureOne = program("memory/measure-one.ts", ["--expose-gc"]);
  const registering = ["commands", "listeners", "listeners of one event"].flatMap((kind) =>
    [10_000, 100_000].map((size) => ({
      contestant: size.toLocaleString("en"),
      measure: () => measureOne(kind, `${size}`),
    })),
  );
  const churning = CHURNS.map((contestant) => ({
    contestant,
    measure: () => measureOne(contestant),
  }));
  return [
    ...runRounds(registering, 5, (name) => (name.includes("time") ? "ns" : "B")),
    ...runRounds(churning, 1, () => "kB"),
  ];
}
