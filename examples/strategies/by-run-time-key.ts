// Strategies chosen by a key that is known only at run time.
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { z } from "zod";
import { post } from "../post.js";

enum Vehicle {
  Car = "car",
  Bike = "bike",
}

enum Provider {
  Satellite,
  Network,
}

interface Commands {
  discount: Record<"normal" | "vip", { payload: number; result: number }>;
  math: Record<
    "add" | "subtract" | "multiply" | "divide",
    { payload: [number, number]; result: number }
  >;
  airline: Record<"klm" | "sas", { result: string }>;
  wheels: Record<Vehicle, { result: number }>;
  locate: Record<Provider, { result: string }>;
  source: Record<"mySql" | "redis", { result: string }>;
}

const bus = createBus<Commands>({
  handlers: {
    discount: { normal: (fee) => fee, vip: (fee) => fee * 0.8 },
    math: {
      add: ([a, b]) => a + b,
      subtract: ([a, b]) => a - b,
      multiply: ([a, b]) => a * b,
      divide: ([a, b]) => a / b,
    },
    airline: { klm: () => "Amsterdam", sas: () => "Stockholm" },
    wheels: { [Vehicle.Car]: () => 4, [Vehicle.Bike]: () => 2 },
    locate: { [Provider.Satellite]: () => "within 5 m", [Provider.Network]: () => "within 500 m" },
    source: { mySql: () => "rows", redis: () => "keys" },
  },
});
bus.fallback("airline", () => "N.A");

for (const userType of ["vip", "normal", "robot"]) {
  console.log(userType, await bus.find("discount", userType)?.(100));
}
console.log("wheels", await bus.invoker("wheels", Vehicle.Bike)());
console.log("located", await bus.invoker("locate", Provider.Network)());

const handler = createHttpHandler(
  createGateway(bus, {
    expose: {
      "math.*": z.tuple([z.number(), z.number()]),
      "airline.*": unchecked,
      "source.*": unchecked,
    },
    ignoreCase: true,
  }),
);
for (const { name } of bus.list("math.*")) console.log(name, await post(handler, name, [6, 3]));
for (const name of ["airline.klm", "airline.unknown", "source.MYSQL"]) {
  console.log(name, await post(handler, name, undefined));
}
