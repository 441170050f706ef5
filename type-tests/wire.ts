import { createBus } from "busmap";
import { type CustomType, type CustomTypes, httpTransport } from "busmap/http";
import { logger, retry } from "busmap/middleware";
import { Decimal } from "decimal.js";
import { Temporal } from "temporal-polyfill";
import winston from "winston";
import type { Commands } from "./maps.js";

const money = {
  is: (value: unknown) => value instanceof Decimal,
  encode: (value: Decimal) => value.toString(),
  decode: (text: unknown) => new Decimal(String(text)),
};

httpTransport({ url: "/rpc", types: { Decimal: money } });
httpTransport({
  url: "/rpc",
  types: {
    Day: {
      is: (value) => value instanceof Temporal.PlainDate,
      encode: (day: Temporal.PlainDate) => [day.year, day.month, day.day],
      decode: (text) => Temporal.PlainDate.from(String(text)),
    },
  },
});

// @ts-expect-error the input of decode is untrusted, so it cannot be typed as a string
export const trusting: CustomType = { ...money, decode: (text: string) => new Decimal(text) };
// @ts-expect-error is must accept any value
export const narrow: CustomType = { ...money, is: (value: Decimal) => value.isFinite() };
// @ts-expect-error is must be synchronous
export const late: CustomType = { ...money, is: async () => true };
// @ts-expect-error no decode
export const oneWay: CustomTypes = { Decimal: { is: money.is, encode: money.encode } };
// @ts-expect-error a class is no description of it
export const bare: CustomTypes = { Decimal };

const bus = createBus<Commands>();
bus.use(logger(winston.createLogger()));
bus.use(retry({ when: async (error) => error instanceof Error }));
// @ts-expect-error when must return a boolean
retry({ when: async () => "yes" });
