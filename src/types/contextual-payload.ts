// A call or a callback inside a payload is typed once, before the name is inferred. It takes its
// expected type from the parameter's constraint, and a constraint that spans every payload makes
// checking quadratic. A generic mapped type is the exception: the compiler looks the key up in it,
// and fills in the name afterwards.
import type { Slot } from "./fit-all.js";
import type { Key } from "./names.js";
import type { None } from "./support.js";

/** `any` and `unknown` guide nothing, and in a union they would swallow what does. */
type Telling<Value> = unknown extends Value ? never : Value;

export type TellingValues<Slots extends Slot> = Slots extends unknown
  ? Telling<Slots["value"]>
  : never;

type Part<Value, Field> = Value extends object
  ? Telling<
      Field extends keyof Value
        ? Value[Field]
        : number extends keyof Value
          ? Value[number & keyof Value]
          : Value extends Iterable<infer Element>
            ? Element
            : never
    >
  : never;

type Entry<Value> = Value extends readonly unknown[] | string
  ? never
  : number extends keyof Value
    ? Value[number & keyof Value]
    : string extends keyof Value
      ? Value[string & keyof Value]
      : never;

/** A place in a payload. An interface, so that nothing is worked out until it is read. */
export interface Place {
  /** What the named command has there. */
  readonly named: unknown;
  /** What any command has there. */
  readonly all: unknown;
}

interface Within<in out Outer extends Place, in out Field> {
  readonly named: Part<Outer["named"], Field>;
  readonly all: Part<Outer["all"], Field>;
}

/** `At["named"]`, left unread until `Name` is known. */
type Named<Name, At> = Name & At extends { readonly named: infer Value } ? Value : never;

type Step<Name, At extends Place> = Named<Name, At> | Guide<Name, At>;

/** No keys, but generic for as long as `Name` is. */
type Keyless<Name> = Name extends Key ? never : None;

type Fields<in out Name, in out At extends Place> = {
  [Field in keyof Keyless<Name>]: Step<Name, Within<At, Field>>;
};

/** What the compiler asks of an array, where it does not ask for an index. */
interface Elements<in out Name, in out At extends Place> {
  /** Types the elements that follow a spread. */
  [Symbol.iterator](): Iterator<Step<Name, Within<At, number>>>;
  /** TypeScript before 5.9 infers what `.map` should return without the name. */
  pop(): Part<At["all"], number>;
}

/** Types the value of a computed key. It also answers for an index, which keeps a tuple exact. */
interface Entries<in out Name, in out At extends Place> {
  readonly [computed: string]: Entry<Named<Name, At>>;
}

/** Tells the expressions inside a payload what is expected of them. `never` for every real name. */
export type Guide<Name, At extends Place> = Name extends Key
  ? never
  : Fields<Name, At> | (Elements<Name, At> & Entries<Name, At>);
