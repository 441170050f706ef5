import { CancellableOptions, cancellationIn, untyped } from "../core/internal.js";
import { BusError, isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";
import { untilAborted } from "../support/abort.js";
import { isKey } from "../support/names.js";
import { checkOptionalFunction } from "../support/options.js";
import { isSchema, parse } from "../support/standard-schema.js";
import type { Bus } from "../types/bus.js";
import type { None } from "../types/support.js";
import { type Reply, replyWith } from "../wire/reply.js";
import { readExposed } from "./exposure.js";
import type { GatewayOptions } from "./options.js";
import { safeReply } from "./replies.js";
import { createRouter } from "./router.js";
import type { DispatchOptions, Gateway } from "./types.js";

function readRequest(request: unknown): { name: string; payload: unknown } | undefined {
  try {
    const { name, module, command, payload } = request as Record<string, unknown>;
    const joined = isKey(module) && isKey(command) ? `${module}.${command}` : undefined;
    const chosen = name ?? joined;
    // Two different names would let a proxy check one while the other runs.
    return typeof chosen === "string" && chosen === (joined ?? chosen)
      ? { name: chosen, payload }
      : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Makes a gateway, which checks untrusted input and passes it to the commands that you expose.
 *
 * @example
 * ```ts
 * import { createGateway, unchecked } from "busmap/gateway";
 * import { z } from "zod";
 * const publicApi = createGateway(bus, {
 *   expose: { "student.add": z.object({ name: z.string() }), "student.list": unchecked },
 *   aliases: { "1.1": "student.add" },
 * });
 * ```
 */
export function createGateway<Commands, Events, Context, Exposed = None>(
  bus: Bus<Commands, Events, Context>,
  options: GatewayOptions<NoInfer<Commands>, Exposed>,
): Gateway<Context> {
  const { expose, aliases = {}, ignoreCase = false, onError } = options ?? {};
  const isTable = expose && typeof expose === "object" && !Array.isArray(expose);
  check(isTable, "createGateway", "needs expose: an object of names and their schemas");
  checkOptionalFunction("createGateway", "onError", onError);
  const { locate, routes } = createRouter(
    untyped(bus),
    readExposed(expose),
    new Map(Object.entries<string>(aliases)),
    ignoreCase,
  );

  const dispatch = async (input: unknown, options?: DispatchOptions<Context>): Promise<Reply> => {
    const request = readRequest(input);
    if (!request) {
      const message = "A request needs either a name as text, or a module and a command.";
      return replyWith(new BusError("BAD_REQUEST", "", message));
    }
    const requested = request.name;
    let name = requested;
    try {
      const destination = locate(requested);
      if (!destination) throw errorAbout("NO_HANDLER", name, "is not exposed");
      name = destination.name;
      const { schema, invoke } = destination;
      const payload = isSchema(schema)
        ? await untilAborted(options?.waitForHandler ? undefined : options?.signal, () =>
            parse(schema, request.payload, "payload", name),
          )
        : request.payload;
      return { ok: true, value: await invoke(payload, options) };
    } catch (thrown) {
      // Reading the signal of a server's options would make it.
      const isLive = options instanceof CancellableOptions && !options.cancellation.aborted;
      const signal = isLive ? undefined : options?.signal;
      const reply = safeReply({ thrown, name, requested, signal }, onError);
      cancellationIn(options)?.noteFailure(thrown);
      return reply;
    }
  };

  // A stream fails after `dispatch` has answered, when its server knows only the outside name.
  const refuse = (thrown: unknown, requested: string): Reply => {
    const isOwn = isBusError(thrown) && thrown.command === locate(requested)?.name;
    return safeReply({ thrown, name: isOwn ? thrown.command : requested, requested }, onError);
  };

  return { dispatch, routes, refuse };
}
