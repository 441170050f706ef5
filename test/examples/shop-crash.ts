// Places an order, and dies at the moment when its mail would go out.
import { openShop } from "../../examples/shop/app.js";
import { ADMIN, openDatabase } from "../../examples/shop/database.js";
import { orderOf, PASSWORD } from "./shop-client.js";

const db = await openDatabase(PASSWORD, process.env.DATA);
const { bus } = openShop(db, () => process.kill(process.pid, "SIGKILL"));
const replyHeaders = new Headers();
await bus.send("user.login", { email: ADMIN, password: PASSWORD }, { context: { replyHeaders } });
const cookie = replyHeaders.get("set-cookie");
await bus.send("order.place", orderOf({ kettle: 2 }), { context: { cookie } });
