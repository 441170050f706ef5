import { program, type Row, runRounds, type Trial } from "../harness.js";

const PEERS = ["moleculer", "tRPC"];

/** The first contestant of each case is its baseline. */
export function measure(): Row[] {
  const timeOne = program("dispatch/time-one.ts");
  const trials = (name: string, kind: string, count: number, contestants: string[]): Trial[] =>
    contestants.map((contestant) => ({
      contestant,
      measure: () => ({ [name]: timeOne(kind, contestant, `${count}`).ns ?? Number.NaN }),
    }));
  const listenerCases = (kind: string, contestants: string[]): Trial[] =>
    [1, 5].flatMap((count) =>
      trials(`${kind}, ${count} listener${count > 1 ? "s" : ""}`, kind, count, contestants),
    );

  return runRounds(
    [
      ...trials("send", "send", 0, [
        "async function around a Map",
        "the same with `return await`",
        "busmap handle",
        "busmap invokers",
        "busmap module",
        "busmap handlers",
        "@nestjs/cqrs",
        ...PEERS,
      ]),
      ...trials("send, a call site for each command", "send", 0, [
        "busmap send, own call sites",
        "busmap invokers, own call sites",
      ]),
      ...trials("send, 3 middlewares", "send", 3, [
        "hand-unrolled chain",
        "busmap handle",
        "busmap scopes",
        ...PEERS,
      ]),
      ...listenerCases("emit", ["nanoevents", "busmap", "eventemitter3"]),
      ...listenerCases("publish", ["async loop", "busmap", "emittery"]),
    ],
    5,
    () => "ns",
  );
}
