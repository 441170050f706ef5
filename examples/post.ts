/** Calls a Fetch handler as an outside client would, and gives the status and body as one line. */
export async function post(
  handler: (request: Request) => Promise<Response>,
  name: string,
  payload: unknown,
): Promise<string> {
  const response = await handler(
    new Request(`http://localhost/rpc/${name}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(payload),
    }),
  );
  return `${response.status} ${await response.text()}`;
}
