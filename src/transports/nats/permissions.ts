import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import type { Violation } from "./status.js";

/** The error that names the permission which the NATS user lacks. `action` follows "could not". */
export function forbidden(name: string, action: string, violation: Violation): BusError {
  const verb = violation.operation === "publish" ? "publish" : "subscribe";
  const permission = `${verb} to ${JSON.stringify(violation.subject)}`;
  const problem = `could not ${action}: its NATS user may not ${permission}. Grant that permission`;
  return errorAbout("UNAVAILABLE", name, problem, { cause: violation });
}
