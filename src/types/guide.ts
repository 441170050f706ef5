// A call or a callback inside a payload is typed once, before the name is inferred. It takes its
// expected type from the parameter's constraint, and a constraint that spans every payload makes
// checking quadratic. A generic mapped type is the exception: the compiler looks the key up in it,
// and fills in the name afterwards.
import type { IfGeneric } from "./deferral.js";
import type { None } from "./support.js";

type Part<Value, Field> = Value extends object
  ? Field extends keyof Value
    ? Value[Field]
    : number extends keyof Value
      ? Value[number & keyof Value]
      : Value extends Iterable<infer Element>
        ? Element
        : never
  : never;

/** Every payload of the map, at one path. An interface, so that it is worked out only if read. */
export interface Everything {
  readonly values: unknown;
}

interface Within<in out Outer extends Everything, in out Field> {
  readonly values: Part<Outer["values"], Field>;
}

/** What the compiler asks of an array, where it does not ask for an index. */
interface Elements<in out Name, in out Value, in out All extends Everything> {
  /** Types the elements that follow a spread. */
  [Symbol.iterator](): Iterator<Step<Name, Part<Value, number>, Within<All, number>>>;
  /** TypeScript before 5.9 infers what `.map` should return without the name. */
  pop(): Part<All["values"], number>;
}

type Entry<Value> = Value extends readonly unknown[] | string
  ? never
  : number extends keyof Value
    ? Value[number & keyof Value]
    : string extends keyof Value
      ? Value[string & keyof Value]
      : never;

/** Types the value of a computed key. It also answers for an index, which keeps a tuple exact. */
interface Entries<in out Value> {
  readonly [computed: string]: Entry<Value>;
}

/** A mapped type over `never` is `never`, so this vanishes with `Generic`. */
type Fields<in out Generic, in out Name, in out Value, in out All extends Everything> = {
  [Field in keyof Generic]: Step<Name, Part<Value, Field>, Within<All, Field>>;
};

type Step<Name, Value, All extends Everything> = Value | Guide<Name, Value, All>;

/** Tells the expressions inside a `Value` what is expected of them. `never` for every real name. */
export type Guide<Name, Value, All extends Everything> =
  | Fields<{ type: None }[IfGeneric<Name>], Name, Value, All>
  | { type: Elements<Name, Value, All> & Entries<Value> }[IfGeneric<Name>];
