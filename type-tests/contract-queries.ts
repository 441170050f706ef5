import { MutationObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { createBus } from "busmap";
import { expectTypeOf } from "expect-type";
import { createQueries } from "../examples/recipes/tanstack-query.js";

interface Commands {
  book: {
    title: { payload: number; result: string; errors: { LOST: { since: Date } } };
    count: { result: number };
  };
}

const client = new QueryClient();
const { query, mutation } = createQueries(createBus<Commands>());

const title = new QueryObserver(client, query("book.title", 1)).getCurrentResult();
expectTypeOf(title.data).toEqualTypeOf<string | undefined>();
if (title.error?.code === "LOST") expectTypeOf(title.error.data).toEqualTypeOf<{ since: Date }>();
expectTypeOf(client.fetchQuery(query("book.count", undefined))).resolves.toBeNumber();
// @ts-expect-error there is no such command
query("book.titl", 1);
// @ts-expect-error the payload is a number
query("book.title", "1");
// @ts-expect-error the command does not declare this code
title.error?.code === "STOLEN";

const renaming = new MutationObserver(client, mutation("book.title"));
expectTypeOf(renaming.mutate(1)).resolves.toBeString();
const { error } = renaming.getCurrentResult();
if (error?.code === "LOST") expectTypeOf(error.data).toEqualTypeOf<{ since: Date }>();
// @ts-expect-error the payload is a number
renaming.mutate("1");
