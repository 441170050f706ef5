// The compiler types a call or a callback inside a payload only once, before it infers the name. The
// contextual type then comes from the parameter's constraint, but a constraint that lists every
// payload makes checking quadratic. A generic mapped type avoids that: the compiler looks up the key
// in it, and substitutes the name afterwards.
import type { Slot } from "./fit-all.js";
import type { Key } from "./names.js";
import type { None } from "./support.js";

/** Drops `any` and `unknown`, which are no contextual type and would absorb the rest of a union. */
type Informative<Value> = unknown extends Value ? never : Value;

export type InformativeValues<Slots extends Slot> = Slots extends unknown
  ? Informative<Slots["value"]>
  : never;

type FieldType<Value, Field> = Value extends object
  ? Informative<
      Field extends keyof Value
        ? Value[Field]
        : number extends keyof Value
          ? Value[number & keyof Value]
          : Value extends Iterable<infer Element>
            ? Element
            : never
    >
  : never;

type IndexedType<Value> = Value extends readonly unknown[] | string
  ? never
  : number extends keyof Value
    ? Value[number & keyof Value]
    : string extends keyof Value
      ? Value[string & keyof Value]
      : never;

/** A position in a payload. It is an interface, so that the compiler evaluates it lazily. */
export interface PayloadPosition {
  /** The type at this position for the named command. */
  readonly named: unknown;
  /** The types at this position for all commands. */
  readonly all: unknown;
}

interface FieldPosition<in out Outer extends PayloadPosition, in out Field> {
  readonly named: FieldType<Outer["named"], Field>;
  readonly all: FieldType<Outer["all"], Field>;
}

/** `Position["named"]`, deferred until `Name` is known. */
type NamedType<Name, Position> = Name & Position extends { readonly named: infer Value }
  ? Value
  : never;

type ExpectedAt<Name, Position extends PayloadPosition> =
  NamedType<Name, Position> | ContextualPayload<Name, Position>;

/** A type with no keys, which stays generic for as long as `Name` does. */
type NoKeys<Name> = Name extends Key ? never : None;

type ObjectContext<in out Name, in out Position extends PayloadPosition> = {
  [Field in keyof NoKeys<Name>]: ExpectedAt<Name, FieldPosition<Position, Field>>;
};

/** The members from which the compiler reads an array's element type, when it has no index. */
interface ArrayContext<in out Name, in out Position extends PayloadPosition> {
  /** Types the elements that follow a spread. */
  [Symbol.iterator](): Iterator<ExpectedAt<Name, FieldPosition<Position, number>>>;
  /** TypeScript before 5.9 infers what `.map` should return without the name. */
  pop(): FieldType<Position["all"], number>;
}

/** Types the value of a computed key. It also types an index, which keeps a tuple exact. */
interface IndexContext<in out Name, in out Position extends PayloadPosition> {
  readonly [computed: string]: IndexedType<NamedType<Name, Position>>;
}

/** The contextual type of the expressions inside a payload. It is `never` once the name is known. */
export type ContextualPayload<Name, Position extends PayloadPosition> = Name extends Key
  ? never
  : ObjectContext<Name, Position> | (ArrayContext<Name, Position> & IndexContext<Name, Position>);
