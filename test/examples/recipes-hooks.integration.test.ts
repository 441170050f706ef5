// @vitest-environment jsdom
import {
  QueryClient,
  QueryClientProvider,
  skipToken,
  useInfiniteQuery,
  useMutation,
  useQuery,
  useSuspenseQuery,
} from "@tanstack/react-query";
import { act, cleanup, renderHook, waitFor } from "@testing-library/react";
import { createBus } from "busmap";
import { createElement, Suspense } from "react";
import { afterEach, expect, it, vi } from "vitest";
import { createQueries } from "../../examples/recipes/tanstack-query.js";

afterEach(cleanup);

/** Renders a hook that receives the recipe's functions, on a bus whose one command is `a.b`. */
function render(handler, useHook, initialProps) {
  const bus = createBus();
  bus.handle("a.b", handler);
  const queries = createQueries(bus);
  const client = new QueryClient();
  const wrapper = ({ children }) =>
    createElement(QueryClientProvider, { client }, createElement(Suspense, null, children));
  // TanStack renders again only for the members that were read, and the spread reads them all.
  const hook = renderHook((props) => ({ ...useHook(queries, props) }), { wrapper, initialProps });
  const reaches = (state) =>
    waitFor(() => expect(hook.result.current).toMatchObject(state), { timeout: 20_000 });
  return { ...hook, reaches, client, queries };
}

it("useQuery waits while it is skipped, and then caches under the typed key", async () => {
  const double = vi.fn((number) => number * 2);
  const { rerender, reaches, client, queries } = render(
    double,
    ({ query }, { id }) => useQuery(query("a.b", id ?? skipToken)),
    {},
  );
  await reaches({ status: "pending", fetchStatus: "idle" });
  rerender({ id: 2 });
  await reaches({ data: 4 });
  expect(double).toHaveBeenCalledOnce();
  expect(client.getQueryData(queries.query("a.b", 2).queryKey)).toBe(4);
});

it("useSuspenseQuery succeeds with null for a result of undefined", async () => {
  const { reaches } = render(
    () => {},
    ({ query }) => useSuspenseQuery(query("a.b", 1)),
  );
  await reaches({ status: "success", data: null });
});

it("useQuery aborts the handler when its component unmounts", async () => {
  let signal;
  const { unmount } = render(
    (_, call) => new Promise(() => ({ signal } = call)),
    ({ query }) => useQuery(query("a.b", 1)),
  );
  await waitFor(() => expect(signal?.aborted).toBe(false));
  unmount();
  expect(signal.aborted).toBe(true);
});

it("useInfiniteQuery follows the cursor, apart from a plain query of the first page", async () => {
  const pages = {
    initialPageParam: 0,
    payload: (from) => ({ from }),
    getNextPageParam: (last) => last.next,
  };
  const { result, reaches, client, queries } = render(
    ({ from }) => ({ from, next: from === 0 ? 10 : undefined }),
    ({ infinite }) => useInfiniteQuery(infinite("a.b", pages)),
  );
  await reaches({ hasNextPage: true });
  await act(() => result.current.fetchNextPage());
  await reaches({ hasNextPage: false, data: { pages: [{ from: 0 }, { from: 10 }] } });
  expect(client.getQueryData(queries.query("a.b", { from: 0 }).queryKey)).toBeUndefined();
});

it("useMutation holds a declared error with its data", async () => {
  const { result, reaches } = render(
    (id, call) => Promise.reject(call.fail("LOST", { id })),
    ({ mutation }) => useMutation(mutation("a.b")),
  );
  act(() => result.current.mutate(7));
  await reaches({ error: { code: "LOST", data: { id: 7 } } });
});
