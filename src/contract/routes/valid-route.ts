// The compile-time checks of a command's `route` and `status`. A type that has been widened to `string`
// or `number` passes, and its value is checked at run time.
import type { InputOf } from "../types.js";
import type { Method } from "./route.js";

export type RouteText = `${Method} /${string}`;

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type ToNumber<Text> = Text extends `${infer Value extends number}` ? Value : never;
export type SuccessStatus = ToNumber<`2${Digit}${Digit}`>;

type ParametersIn<Route> = Route extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Parameter}/${infer Tail}`
    ? Parameter | ParametersIn<`/${Tail}`>
    : Rest
  : never;

type KeysOf<Input> = unknown extends Input
  ? string
  : Input extends readonly unknown[]
    ? never
    : Input extends object
      ? keyof Input
      : never;

type ShapeKeys<Payload> = Payload extends { readonly shape: object }
  ? keyof Payload["shape"]
  : never;

/** The keys of a zod object's `shape` are tried first, because evaluating its input costs far more. */
type MissingFrom<Payload, Parameter> =
  Parameter extends ShapeKeys<Payload> ? never : Exclude<Parameter, KeysOf<InputOf<Payload>>>;

/** The parameters of a command's route that are not keys of its payload. */
export type UnknownParameters<Entry> = "payload" extends keyof Entry
  ? MissingFrom<Entry["payload" & keyof Entry], ParametersIn<Entry["route" & keyof Entry]>>
  : ParametersIn<Entry["route" & keyof Entry]>;

export type RouteProblem<Name extends string, Entry, Route> = [Route] extends [
  RouteText | undefined,
]
  ? `${Name} has :${UnknownParameters<Entry> & string} in its route, which is not a key of its payload`
  : [Route, string] extends [string | undefined, Route]
    ? never
    : `${Name} needs a route such as GET /articles/:slug, with GET, POST, PUT, PATCH or DELETE`;

export type StatusProblem<Name extends string, Entry, Status> = [Status] extends [undefined]
  ? never
  : "route" extends keyof Entry
    ? [Status] extends [SuccessStatus | undefined]
      ? never
      : [Status, number] extends [number | undefined, Status]
        ? never
        : `${Name} needs a status from 200 to 299`
    : `${Name} has a status, but no route`;
