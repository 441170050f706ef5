// Options for TanStack Query's `useQuery` and `useMutation`, or their kin in another framework.
import type { MutationObserverOptions, QueryObserverOptions } from "@tanstack/query-core";
import type { BusError, CommandName, Outcome, PayloadFor, Result, Sender } from "busmap";

type Failure<Commands, Name extends CommandName<Commands>> = Extract<
  Outcome<Commands, Name>,
  { ok: false }
>["error"];

// TanStack's own hash throws on a bigint, and gives every Map and Set the same key.
function keyOf(value: unknown): unknown {
  if (typeof value === "bigint") return { $bigint: `${value}` };
  if (value instanceof Date) return { $date: value.getTime() };
  if (value instanceof Map || value instanceof Set) return { $members: keyOf([...value]) };
  if (Array.isArray(value)) return value.map(keyOf);
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, keyOf(each)]));
}

// A declared error or a refused payload would only happen again.
const retry = (failures: number, { code }: BusError) =>
  failures < 3 && ["UNAVAILABLE", "TIMEOUT", "HANDLER_FAILED"].includes(code);

export function createQueries<Commands>(bus: Sender<Commands>) {
  const run = async <Name extends CommandName<Commands>>(
    name: Name,
    payload: PayloadFor<Commands, Name>,
    signal?: AbortSignal,
  ): Promise<Result<Commands, Name>> => {
    // Unlike `send`, `trySend` fails only with the errors that its type lists.
    const outcome = await bus.trySend(name, payload, { signal });
    if (!outcome.ok) throw outcome.error;
    return outcome.value;
  };

  return {
    // The key starts with the module and the command, so either can be invalidated whole.
    query: <Name extends CommandName<Commands>>(
      name: Name,
      payload: PayloadFor<Commands, Name>,
    ): QueryObserverOptions<Result<Commands, Name>, Failure<Commands, Name>> => ({
      queryKey: [...name.split("."), keyOf(payload)],
      queryFn: ({ signal }) => run(name, payload, signal),
      retry,
    }),

    // TanStack never cancels a mutation, so the signal is the caller's own.
    mutation: <Name extends CommandName<Commands>>(
      name: Name,
      signal?: AbortSignal,
    ): MutationObserverOptions<
      Result<Commands, Name>,
      Failure<Commands, Name>,
      PayloadFor<Commands, Name>
    > => ({
      mutationKey: name.split("."),
      mutationFn: (payload) => run(name, payload, signal),
    }),
  };
}
