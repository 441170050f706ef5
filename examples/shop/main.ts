import { ADMIN } from "./database.js";
import { runShop } from "./run.js";

const { PORT = "3000", DATA, ADMIN_PASSWORD } = process.env;
const adminPassword = ADMIN_PASSWORD || crypto.randomUUID();
await runShop({ port: Number(PORT), folder: DATA, adminPassword, sendMail: console.log });

// A password from the environment is a secret, and logs are kept.
const password = ADMIN_PASSWORD ? "your ADMIN_PASSWORD" : adminPassword;
console.log(`Open http://127.0.0.1:${PORT} and sign in with ${ADMIN} and ${password}`);
