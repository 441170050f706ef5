import { check } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";

export function checkGateway<Context>(owner: string, gateway: Gateway<Context>): void {
  check(typeof gateway?.dispatch === "function", owner, "needs a gateway from createGateway");
}
