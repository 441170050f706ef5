// Options for TanStack Query's hooks, for any command of any map.
import {
  type DataTag,
  type InfiniteData,
  type QueryKey,
  queryOptions,
  type SkipToken,
  skipToken,
  type UseMutationOptions,
} from "@tanstack/react-query";
import type { BusError, CommandName, Outcome, PayloadFor, Result, Sender } from "busmap";

// TanStack's hash is JSON, which would give different payloads one key, and so one cached result.
function keyOf(value: unknown): unknown {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  if (Number.isFinite(value)) return value;
  if (typeof value === "number" || typeof value === "bigint" || value === undefined)
    return { [`$${typeof value}`]: `${value}` };
  if (Array.isArray(value)) return value.map(keyOf);
  const kind = Object.getPrototypeOf(value)?.constructor.name ?? "Object";
  if (value instanceof Map || value instanceof Set || value instanceof Uint8Array)
    return { [`$${kind}`]: keyOf([...value]) };
  if (typeof value === "object" && "toJSON" in value && typeof value.toJSON === "function")
    return { [`$${kind}`]: keyOf(value.toJSON()) };
  if (kind !== "Object") throw new TypeError(`A ${kind} needs a toJSON to be in a query key.`);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(
    members.map(([key, each]) => [key.replace(/^\$/, "$$$$"), keyOf(each)]),
  );
}

// TanStack treats a query's result of `undefined` as an error.
type OrNull<Value> = undefined extends Value ? Exclude<Value, void> | null : Value;
function orNull<Value>(value: Value): OrNull<Value>;
function orNull(value: unknown) {
  return value ?? null;
}

// A declared error or a refused payload would only happen again.
const retry = (failures: number, { code }: BusError) =>
  failures < 3 && ["UNAVAILABLE", "TIMEOUT", "HANDLER_FAILED"].includes(code);

// A key starts with the module and the command, so either can be invalidated whole.
const typedKey = <Data, Failure>(name: string, ...rest: unknown[]) =>
  queryOptions<Data, Failure>({ queryKey: [...name.split("."), ...rest] }).queryKey;

interface Query<Data, Failure, Skip = never> {
  queryKey: DataTag<QueryKey, Data, Failure>;
  queryFn: ((context: { signal: AbortSignal }) => Promise<Data>) | Skip;
  retry: (failures: number, error: Failure) => boolean;
}

export function createQueries<Commands>(bus: Sender<Commands>) {
  type Name = CommandName<Commands>;
  type Payload<Of extends Name> = PayloadFor<Commands, Of>;
  type Data<Of extends Name> = OrNull<Result<Commands, Of>>;
  type Failure<Of extends Name> = Extract<Outcome<Commands, Of>, { ok: false }>["error"];

  async function run<Of extends Name>(
    name: Of,
    payload: Payload<Of>,
    signal?: AbortSignal,
  ): Promise<Result<Commands, Of>> {
    // Unlike `send`, `trySend` fails only with the errors that its type lists.
    const outcome = await bus.trySend(name, payload, { signal });
    if (!outcome.ok) throw outcome.error;
    return outcome.value;
  }

  function query<Of extends Name>(name: Of, payload: Payload<Of>): Query<Data<Of>, Failure<Of>>;
  function query<Of extends Name>(
    name: Of,
    payload: Payload<Of> | SkipToken,
  ): Query<Data<Of>, Failure<Of>, SkipToken>;
  function query<Of extends Name>(
    name: Of,
    payload: Payload<Of> | SkipToken,
  ): Query<Data<Of>, Failure<Of>, SkipToken> {
    if (payload === skipToken) return { queryKey: typedKey(name), queryFn: skipToken, retry };
    return {
      queryKey: typedKey(name, keyOf(payload)),
      queryFn: ({ signal }) => run(name, payload, signal).then(orNull),
      retry,
    };
  }

  const infinite = <Of extends Name, Cursor>(
    name: Of,
    {
      payload,
      ...paging
    }: {
      initialPageParam: Cursor;
      payload: (cursor: Cursor) => Payload<Of>;
      getNextPageParam: (last: Data<Of>) => NoInfer<Cursor> | null | undefined;
    },
  ) => ({
    ...paging,
    queryKey: typedKey<InfiniteData<Data<Of>, Cursor>, Failure<Of>>(
      name,
      keyOf(payload(paging.initialPageParam)),
      "infinite",
    ),
    queryFn: ({ pageParam, signal }: { pageParam: Cursor; signal: AbortSignal }) =>
      run(name, payload(pageParam), signal).then(orNull),
    retry: (failures: number, error: Failure<Of>) => retry(failures, error),
  });

  // TanStack never cancels a mutation, so the signal is the caller's own.
  const mutation = <Of extends Name>(
    name: Of,
    signal?: AbortSignal,
  ): UseMutationOptions<Result<Commands, Of>, Failure<Of>, Payload<Of>> => ({
    mutationKey: name.split("."),
    mutationFn: (payload) => run(name, payload, signal),
  });

  return { query, infinite, mutation };
}
