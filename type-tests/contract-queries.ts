import {
  QueryClient,
  skipToken,
  useInfiniteQuery,
  useMutation,
  useQuery,
  useSuspenseInfiniteQuery,
  useSuspenseQuery,
} from "@tanstack/react-query";
import { createBus } from "busmap";
import { expectTypeOf } from "expect-type";
import { createQueries } from "../examples/recipes/tanstack-query.js";

type Page = { titles: string[]; next: number | undefined };

interface Commands {
  book: {
    title: { payload: number; result: string; errors: { LOST: { since: Date } } };
    find: { payload: string; result: number | undefined };
    count: { result: number };
    touch: { payload: number };
    list: { payload: { shelf: string; from: number }; result: Page; errors: { SHUT: undefined } };
  };
}

const client = new QueryClient();
const { query, infinite, mutation } = createQueries(createBus<Commands>());

export function useQueries(id: number | undefined) {
  const title = useQuery(query("book.title", 1));
  expectTypeOf(title.data).toEqualTypeOf<string | undefined>();
  if (title.error?.code === "LOST") expectTypeOf(title.error.data).toEqualTypeOf<{ since: Date }>();
  // @ts-expect-error the command does not declare this code
  title.error?.code === "STOLEN";
  // @ts-expect-error there is no such command
  query("book.titl", 1);
  // @ts-expect-error the payload is a number
  query("book.title", "1");

  expectTypeOf(useSuspenseQuery(query("book.title", 1)).data).toBeString();
  expectTypeOf(useSuspenseQuery(query("book.find", "")).data).toEqualTypeOf<number | null>();
  expectTypeOf(useSuspenseQuery(query("book.touch", 1)).data).toBeNull();
  expectTypeOf(
    useQuery({ ...query("book.title", 1), select: (text) => text.length }).data,
  ).toEqualTypeOf<number | undefined>();

  const skippable = query("book.title", id ?? skipToken);
  expectTypeOf(useQuery(skippable).data).toEqualTypeOf<string | undefined>();
  // @ts-expect-error a query that suspends cannot be skipped
  useSuspenseQuery(skippable);
}

expectTypeOf(client.fetchQuery(query("book.count", undefined))).resolves.toBeNumber();
const { queryKey } = query("book.title", 1);
expectTypeOf(client.getQueryData(queryKey)).toEqualTypeOf<string | undefined>();
// @ts-expect-error the cached value is text
client.setQueryData(queryKey, 1);

export function usePages() {
  const list = infinite("book.list", {
    initialPageParam: 0,
    payload: (from) => ({ shelf: "a", from }),
    getNextPageParam: (last) => last.next,
  });
  expectTypeOf(useSuspenseInfiniteQuery(list).data.pages).toEqualTypeOf<Page[]>();
  expectTypeOf(client.getQueryData(list.queryKey)?.pages).toEqualTypeOf<Page[] | undefined>();
  const { error } = useInfiniteQuery(list);
  if (error?.code === "SHUT") expectTypeOf(error.data).toBeUndefined();
  infinite("book.list", {
    initialPageParam: 0,
    // @ts-expect-error the payload needs a shelf
    payload: (from) => ({ from }),
    // @ts-expect-error the cursor is a number
    getNextPageParam: (last) => last.titles[0],
  });
}

export function useMutations() {
  const { mutateAsync, error } = useMutation(mutation("book.title"));
  expectTypeOf(mutateAsync(1)).resolves.toBeString();
  if (error?.code === "LOST") expectTypeOf(error.data).toEqualTypeOf<{ since: Date }>();
  // @ts-expect-error the payload is a number
  mutateAsync("1");
}
