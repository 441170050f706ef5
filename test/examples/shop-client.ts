import { createClient } from "busmap/gateway";
import { httpTransport } from "busmap/http";

/** A caller with a cookie jar, over plain HTTP. */
export function browserOf(url) {
  let cookie = "";
  const call = async (name, payload) => {
    const response = await fetch(`${url}/rpc/${name}`, {
      method: "POST",
      headers: { "content-type": "application/json", cookie },
      body: JSON.stringify(payload),
    });
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    return { status: response.status, ...(await response.json()) };
  };
  return Object.assign(call, { cookie: () => cookie });
}

/** busmap's own client, which keeps sending one cookie. */
export const clientWith = (url, cookie) =>
  createClient(httpTransport({ url: `${url}/rpc`, headers: { cookie } }));

export const PASSWORD = "correct horse";

export async function signedInAs(url, email) {
  const call = browserOf(url);
  await call("user.register", { email, password: PASSWORD });
  await call("user.login", { email, password: PASSWORD });
  return call;
}

export const orderOf = (lines) => ({
  lines: Object.entries(lines).map(([sku, quantity]) => ({ sku, quantity })),
});
