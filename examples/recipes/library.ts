// The small app that both recipes are tried on.
import { setTimeout as sleep } from "node:timers/promises";
import { createBus } from "busmap";
import { type CommandsOf, checkResults, defineContract } from "busmap/contract";
import { z } from "zod";

const Book = z.object({ id: z.number(), title: z.string() });

export const contract = defineContract({
  book: {
    search: {
      description: "Finds the books whose title holds some text",
      payload: z.string(),
      result: z.array(Book),
    },
    borrow: {
      description: "Lends a book until a date",
      payload: z.object({ id: z.number(), until: z.coerce.date() }),
      result: z.object({ due: z.date() }),
      errors: { ON_LOAN: z.object({ due: z.date() }) },
    },
    count: { description: "Counts the books", result: z.number() },
  },
  "admin.forgetLoans": {},
});

const books = [
  { id: 1, title: "Flatland" },
  { id: 2, title: "Frankenstein" },
];
const loans = new Map<number, Date>();

export const bus = createBus<CommandsOf<typeof contract>>();
bus.use(checkResults(contract));
bus.handle("book.search", async (text, { signal }) => {
  await sleep(10, undefined, { signal });
  return books.filter(({ title }) => title.includes(text));
});
bus.handle("book.borrow", ({ id, until }, call) => {
  const due = loans.get(id);
  if (due) throw call.fail("ON_LOAN", { due });
  loans.set(id, until);
  return { due: until };
});
bus.handle("book.count", () => books.length);
bus.handle("admin.forgetLoans", () => loans.clear());
