import { type CommandsOf, defineContract } from "busmap/contract";

export const outboxContract = defineContract({
  outbox: { deliver: { description: "Publishes the stored events that are due" } },
});

export type OutboxCommands = CommandsOf<typeof outboxContract>;
