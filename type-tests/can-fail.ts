import { type BusError, type CanFail, createBus, type None, scope, type WithErrors } from "busmap";
import { expectTypeOf } from "expect-type";

type NotFound = { NOT_FOUND: { id: number } };
interface Commands {
  row: {
    get: { errors: NotFound };
    edit: { errors: NotFound & { LOCKED: void } };
    byName: { errors: { NOT_FOUND: { name: string } } };
    bare: { errors: { NOT_FOUND: void } };
    lock: { errors: { LOCKED: void } };
    list: None;
  };
}
const bus = createBus<Commands>();

function load(call: CanFail<NotFound>): void {
  expectTypeOf(call.fail("NOT_FOUND", { id: 1 })).toEqualTypeOf<BusError>();
  // @ts-expect-error the helper did not ask for this error
  call.fail("LOCKED");
  // @ts-expect-error wrong data
  call.fail("NOT_FOUND", { id: "1" });
  // @ts-expect-error the data is missing
  call.fail("NOT_FOUND");
}
function loadAndLock(call: CanFail<NotFound & { LOCKED: void }>): void {
  load(call);
  throw call.fail("LOCKED");
}
declare function withoutData(call: CanFail<{ NOT_FOUND: void }>): void;
declare function maybeData(call: CanFail<{ NOT_FOUND: { id: number } | undefined }>): void;
declare function neverFails(call: CanFail<None>): void;

// A command must declare at least the helper's errors.
bus.handle("row.get", (_, call) => load(call));
bus.handle("row.edit", (_, call) => load(call));
bus.handle("row.edit", (_, call) => loadAndLock(call));
bus.handle("row.bare", (_, call) => withoutData(call));
bus.handle("row.list", (_, call) => neverFails(call));
bus.handle("row.get", (_, call) => neverFails(call));
// @ts-expect-error it declares one of the two
bus.handle("row.get", (_, call) => loadAndLock(call));
// @ts-expect-error it declares another error
bus.handle("row.lock", (_, call) => load(call));
// @ts-expect-error it declares no error
bus.handle("row.list", (_, call) => load(call));
// @ts-expect-error it declares other data
bus.handle("row.byName", (_, call) => load(call));
// @ts-expect-error it declares no data
bus.handle("row.bare", (_, call) => load(call));
// @ts-expect-error its callers expect data
bus.handle("row.get", (_, call) => withoutData(call));
// @ts-expect-error its callers always expect data
bus.handle("row.get", (_, call) => maybeData(call));
// @ts-expect-error a helper cannot pass its call to one that asks for more
export const widen = (call: CanFail<NotFound>) => loadAndLock(call);

// A call of several commands fits only if each of them does.
bus.handle(["row.get", "row.edit"], (_, call) => load(call));
// @ts-expect-error row.list declares no error
bus.handle(["row.get", "row.list"], (_, call) => load(call));
bus.use("row.*", (call, next) => {
  if (call.name === "row.get") load(call);
  // @ts-expect-error some commands of the module lack the error
  load(call);
  return next();
});
scope(createBus<WithErrors<Commands, { DENIED: void }>>(), (call, next) => {
  call satisfies CanFail<{ DENIED: void }>;
  return next();
});
