// The options for arktype's converter.
import {
  absent,
  type Conversion,
  formOfClass,
  formOfValue,
  notePattern,
  undescribed,
} from "./plain-forms.js";

/** The part of an arktype type that is read here. */
interface ArkType {
  readonly $?: { schema(definition: object): object };
  readonly references?: readonly {
    kind: string;
    rule?: string;
    flags?: string;
    undeclared?: string;
  }[];
  readonly isCyclic?: boolean;
}

/** Without these fallbacks, arktype describes each such value as `{}`, which allows anything. */
export function arktypeOptions(conversion: Conversion, schema: object): object {
  const type = schema as ArkType;
  const isRecursiveInput = type.isCyclic && conversion.side === "input";
  for (const { kind, rule = "", flags, undeclared } of type.references ?? []) {
    if (kind === "pattern" && flags) notePattern(conversion, new RegExp(rule, flags));
    // Behind a recursive reference, arktype describes `"+": "delete"` as if it were `"reject"`.
    if (isRecursiveInput && undeclared === "delete") conversion.closesWrongly = true;
  }

  // A fallback is not told which type it describes, so that type is looked up for `override`.
  const typeOf = (definition: object) => type.$?.schema(definition) ?? schema;
  const ofClass = (proto: { name: string }) =>
    formOfClass(conversion, typeOf({ proto }), proto.name);
  return {
    fallback: {
      // arktype picks a side of each morph itself, except behind a recursive reference.
      morph: ({ base, out }: { base: object; out: object | null }) =>
        conversion.side === "input" ? base : (out ?? {}),
      date: () => ofClass(Date),
      proto: ({ proto }: { proto: { name: string } }) => ofClass(proto),
      unit: ({ unit }: { unit: unknown }) => formOfValue(conversion, typeOf({ unit }), unit),
      domain({ domain }: { domain: string }) {
        if (domain === "undefined") return absent();
        const part = typeOf({ domain });
        if (domain === "bigint") return formOfClass(conversion, part, "BigInt");
        return undescribed(conversion, part, `a ${domain}`, true);
      },
    },
  };
}
