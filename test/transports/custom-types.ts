import { Decimal } from "decimal.js";
import { Temporal } from "temporal-polyfill";

export const types = {
  Decimal: {
    is: (value) => value instanceof Decimal,
    encode: (value) => value.toString(),
    decode: (text) => new Decimal(String(text)),
  },
  "Temporal.ZonedDateTime": {
    is: (value) => value instanceof Temporal.ZonedDateTime,
    // Not only text: a bigint inside an object.
    encode: ({ epochNanoseconds, timeZoneId }) => ({ epochNanoseconds, timeZoneId }),
    decode: (parts) => new Temporal.ZonedDateTime(parts.epochNanoseconds, parts.timeZoneId),
  },
};

const PRICE = "12345678901234567890.000000001";
const DUE = "2026-03-29T03:30:00.000000001+02:00[Europe/Paris]";

export const INVOICE = {
  prices: new Map([["net", new Decimal(PRICE)]]),
  due: [Temporal.ZonedDateTime.from(DUE)],
};

/** Temporal values have no properties, so `toEqual` would take any two for the same. */
export function isInvoice({ prices, due: [due] }) {
  const price = prices.get("net");
  return (
    price instanceof Decimal &&
    price.equals(PRICE) &&
    due instanceof Temporal.ZonedDateTime &&
    due.equals(DUE)
  );
}
