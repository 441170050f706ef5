import { invokers } from "busmap";
import { createClient } from "busmap/gateway";
import { httpTransport } from "busmap/http";

const { live, user } = invokers(createClient(httpTransport({ url: "/rpc" })));

const form = document.querySelector("form");
const status = document.querySelector("[role=status]");

async function watch() {
  const orders = await live.orders();
  form.hidden = true;
  status.textContent = "Waiting for orders.";
  for await (const { id, email, lines } of orders) {
    // An order arrives at least once.
    if (document.getElementById(`order-${id}`)) continue;
    const items = lines.map(({ sku, quantity }) => `${quantity} × ${sku}`).join(", ");
    const row = document.createElement("li");
    row.id = `order-${id}`;
    row.textContent = `Order ${id}: ${items} for ${email}`;
    document.querySelector("ul").prepend(row);
  }
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await user.login(Object.fromEntries(new FormData(form)));
    await watch();
  } catch (error) {
    form.hidden = false;
    status.textContent = error.message;
  }
});
