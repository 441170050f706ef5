import type { CustomTypes } from "../../wire/custom-types.js";
import type { DeclaredStatuses } from "../../wire/status.js";
import type { GivenContext } from "../shared/receive.js";
import type { StreamCapacity } from "../shared/streams.js";
import type { HttpReply } from "./response-headers.js";

/** What both HTTP handlers take. They differ in the request that `context` is given. */
export interface HandlerOptions<Context, Request> extends StreamCapacity {
  /** Gives the call's context. It runs before the body is read; throw a `Response` to refuse. */
  readonly context?: ((request: Request, reply: HttpReply) => GivenContext<Context>) | undefined;
  /** 1 MiB by default. */
  readonly maxBodyBytes?: number | undefined;
  /** A status from 400 to 599 for each declared code that is not to have 422. */
  readonly status?: DeclaredStatuses | undefined;
  /** Your own types that may cross, by name. */
  readonly types?: CustomTypes | undefined;
  /** Abort it at shutdown to end the open streams, and refuse more. Other calls go on. */
  readonly shutdown?: AbortSignal | undefined;
}
