import { createDecorators } from "busmap/decorators";

export interface Commands {
  business: Record<"DC" | "ORD" | "ORD2", { payload: { id: number }; result: string }>;
}

export const { Command } = createDecorators<Commands>();
