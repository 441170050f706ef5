// Places an order, and dies at the moment when its mail would go out.
import { openShop } from "../../examples/shop/app.js";
import { ADMIN, openDatabase } from "../../examples/shop/database.js";
import { orderOf, PASSWORD } from "./shop-client.js";

const db = await openDatabase(PASSWORD, process.env.DATA);
const shop = await openShop(db, () => process.kill(process.pid, "SIGKILL"));
const replyHeaders = new Headers();
await shop.send("user.login", { email: ADMIN, password: PASSWORD }, { context: { replyHeaders } });
const cookie = replyHeaders.get("set-cookie");
await shop.send("order.place", orderOf({ kettle: 2 }), { context: { cookie } });
