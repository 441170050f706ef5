import { defineContract, describeCommands, type JsonSchema, toOpenApi } from "busmap/contract";
import { expectTypeOf } from "expect-type";
import { z } from "zod";

const Theirs = z.custom<{ amount: number }>();
const contract = defineContract({ "pay.card": { payload: z.object({ price: Theirs }) } });
const info = { title: "Shop", version: "1" };

describeCommands(contract, { override: () => ({}) });
describeCommands(contract, { override: undefined });
toOpenApi(contract, {
  info,
  override(schema, { io }) {
    expectTypeOf(schema).toEqualTypeOf<object>();
    expectTypeOf(io).toEqualTypeOf<"input" | "output">();
    if (schema === Theirs) return { type: "object", required: ["amount"] };
    if (schema instanceof z.ZodCustom) return { description: schema.description };
    return undefined;
  },
});

declare const known: Map<object, JsonSchema>;
toOpenApi(contract, { info, override: (schema) => known.get(schema) });
toOpenApi(contract, { info, override: () => z.toJSONSchema(z.string()) });

// @ts-expect-error the answer is a JSON Schema, and not a type's name
describeCommands(contract, { override: () => "string" });
// @ts-expect-error the answer is needed at once
describeCommands(contract, { override: async () => ({}) });
// @ts-expect-error the option is a function
toOpenApi(contract, { info, override: {} });
