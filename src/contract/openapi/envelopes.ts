// The reply's envelope and the events of a stream, as JSON Schemas.
import { PLAIN } from "../../wire/format.js";
import type { Described } from "../json-schema/describe-schema.js";
import type { JsonSchema } from "../json-schema/keywords.js";
import { orNull } from "../json-schema/plain-forms.js";

type Members = Record<string, Described | undefined>;

export const always = (schema: JsonSchema): Described => ({ schema, optional: false });
export const exactly = (value: string | boolean): Described =>
  always({ type: typeof value, const: value });

export function jsonContent(schema: JsonSchema): object {
  return { [PLAIN]: { schema } };
}

/** The schema of an object. A member that is `undefined` is left out. */
export function objectOf(members: Members): JsonSchema {
  const given = Object.entries(members).flatMap(([name, member]) =>
    member ? { name, ...member } : [],
  );
  return {
    type: "object",
    properties: Object.fromEntries(given.map(({ name, schema }) => [name, schema])),
    required: given.flatMap(({ name, optional }) => (optional ? [] : name)),
  };
}

export function oneOf(schemas: JsonSchema[]): Described {
  return always(schemas.length > 1 ? { oneOf: schemas } : (schemas[0] as JsonSchema));
}

export function errorOf(code: string, data: Described | undefined): JsonSchema {
  return objectOf({ code: exactly(code), message: always({ type: "string" }), data });
}

export function successOf(value: Described | undefined): JsonSchema {
  return objectOf({ ok: exactly(true), value });
}

export function failureOf(errors: JsonSchema[]): JsonSchema {
  return objectOf({ ok: exactly(false), error: oneOf(errors) });
}

/** A value that is sent with no envelope, where `undefined` is `null`. */
export function bareValueOf({ schema, optional }: Described): JsonSchema {
  return optional ? orNull(schema) : schema;
}

/** One server-sent event, with its `data` parsed as JSON. */
export function eventOf(item: Described | undefined, error: JsonSchema): JsonSchema {
  const data = item && always(bareValueOf(item));
  return {
    oneOf: [
      objectOf({ event: { ...exactly("message"), optional: true }, data }),
      objectOf({ event: exactly("end") }),
      objectOf({ event: exactly("error"), data: always(error) }),
    ],
  };
}
