// Starts the shop, and stops it in good order when the process is asked to end.
import { once } from "node:events";
import { openShop } from "./app.js";
import type { Context } from "./context.js";
import { openDatabase } from "./database.js";
import { createServer } from "./server.js";

interface Settings {
  port: number;
  folder: string | undefined;
  adminPassword: string;
  sendMail: Context["sendMail"];
}

/** How long the calls in progress get to finish. */
const GRACE_MS = 10_000;

export async function runShop({ port, folder, adminPassword, sendMail }: Settings): Promise<void> {
  const db = await openDatabase(adminPassword, folder);
  const shop = openShop(db, sendMail);
  const shutdown = new AbortController();
  const server = createServer(shop, shutdown.signal).listen(port, "127.0.0.1");
  await once(server, "listening");

  // Closing goes from the outside in: streams, calls, reactions, and last the database.
  const stop = async (): Promise<void> => {
    if (shutdown.signal.aborted) return;
    shutdown.abort();
    // Node keeps a connection that falls idle after `close` for its keep-alive time.
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
    await once(server.close(), "close");
    clearInterval(sweep);
    clearTimeout(deadline);
    await shop.close();
    await db.close();
  };
  process.once("SIGTERM", stop).once("SIGINT", stop);
}
