import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { httpTransport } from "busmap/http";

const bus = createBus();
bus.fallback("*", remote(httpTransport({ url: "/rpc" })));

const form = document.querySelector("form");
const status = document.querySelector("[role=status]");

async function watch() {
  const orders = await bus.send("live.orders");
  form.hidden = true;
  status.textContent = "Waiting for orders.";
  for await (const { id, email, lines } of orders) {
    const items = lines.map(({ sku, quantity }) => `${quantity} × ${sku}`).join(", ");
    const row = document.createElement("li");
    row.textContent = `Order ${id}: ${items} for ${email}`;
    document.querySelector("ul").prepend(row);
  }
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await bus.send("user.login", Object.fromEntries(new FormData(form)));
    await watch();
  } catch (error) {
    form.hidden = false;
    status.textContent = error.message;
  }
});
