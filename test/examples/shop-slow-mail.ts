// Runs the shop with a mail server that answers only some time after SIGTERM.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { runShop } from "../../examples/shop/run.js";
import { PASSWORD } from "./shop-client.js";

async function sendMail({ subject }) {
  console.log("sending");
  await once(process, "SIGTERM");
  await sleep(500);
  console.log(`sent: ${subject}`);
}

const { PORT, DATA } = process.env;
await runShop({ port: Number(PORT), folder: DATA, adminPassword: PASSWORD, sendMail });
console.log("ready");
