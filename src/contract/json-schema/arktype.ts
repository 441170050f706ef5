import { ABSENT, formOf, formOfValue, type Side, undescribed } from "./plain-forms.js";

/** Left to itself, arktype describes each of these as `{}`, which would allow anything. */
export function arktypeOptions(side: Side): object {
  return {
    fallback: {
      date: () => formOf("Date", side),
      proto: ({ proto }: { proto: { name: string } }) => formOf(proto.name, side),
      unit: ({ unit }: { unit: unknown }) => formOfValue(unit, side),
      domain({ domain }: { domain: string }) {
        if (domain === "bigint") return formOf("BigInt", side);
        return domain === "undefined" ? ABSENT : undescribed(`a ${domain}`);
      },
    },
  };
}
