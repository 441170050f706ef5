import { once } from "node:events";
import { openShop } from "./app.js";
import { ADMIN, openDatabase } from "./database.js";
import { createServer } from "./server.js";

const { PORT = "3000", DATA, ADMIN_PASSWORD = crypto.randomUUID() } = process.env;
const shop = await openShop(await openDatabase(ADMIN_PASSWORD, DATA), console.log);
await once(createServer(shop).listen(Number(PORT), "127.0.0.1"), "listening");
console.log(`Open http://127.0.0.1:${PORT} and sign in with ${ADMIN} and ${ADMIN_PASSWORD}`);
