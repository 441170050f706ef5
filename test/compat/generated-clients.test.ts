// Two popular generators turn the shop's document into a client, which must compile and call it.
import { once } from "node:events";
import { afterAll, beforeAll, expect, it } from "vitest";
import { openShop } from "../../examples/shop/app.js";
import { openDatabase } from "../../examples/shop/database.js";
import { createServer } from "../../examples/shop/server.js";
import { root } from "../processes.js";
import { compilerOf, createProject, tool } from "./support.js";

// Each annotation and each narrowing in these programs is a check of the generated types.
const PRELUDE = `
declare const process: { argv: string[] };
const [, , baseUrl = "", email = ""] = process.argv;
const credentials = { email, password: "correct horse" };
const tooMany = { lines: [{ sku: "no-such-thing", quantity: 1 }] };
`;

const ORVAL = `
import { orderPlace, stockList, userLogin, userMe, userRegister } from "./api.js";
${PRELUDE}
const stranger = await userMe({});
const refusal = stranger.status === 401 && stranger.data.error.code;
await userRegister(credentials);
const login = await userLogin(credentials);
const role: "admin" | "customer" | false = login.status === 200 && login.data.value.role;
const headers = { cookie: login.headers.get("set-cookie")?.split(";")[0] ?? "" };
const order = await orderPlace(tooMany, { headers });
const left: number | false = order.status === 409 && order.data.data.left;
const { status } = await stockList({ headers });
console.log(JSON.stringify({ refusal, role, left, status }));

// @ts-expect-error
export const mistake = () => userLogin({ email });
`;

const HEY_API = `
import { client } from "./api/client.gen.js";
import { orderPlace, stockList, userLogin, userMe, userRegister } from "./api/index.js";
${PRELUDE}
client.setConfig({ baseUrl });
const refusal = (await userMe({ body: {} })).error?.error.code;
await userRegister({ body: credentials });
const login = await userLogin({ body: credentials });
const role: "admin" | "customer" | undefined = login.data?.value.role;
const headers = { cookie: login.response.headers.get("set-cookie")?.split(";")[0] ?? "" };
const failure = (await orderPlace({ body: tooMany, headers })).error;
const left: number | false = failure?.code === "OUT_OF_STOCK" && failure.data.left;
const { status } = (await stockList({ headers })).response;
console.log(JSON.stringify({ refusal, role, left, status }));

// @ts-expect-error
export const mistake = () => userLogin({ body: { email } });
`;

let db, shop, server, baseUrl, document;

beforeAll(async () => {
  db = await openDatabase("the admin's password");
  shop = openShop(db, () => {});
  server = createServer(shop).listen(0, "127.0.0.1");
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  baseUrl = `${origin}/api`;
  document = await (await fetch(`${origin}/openapi.json`)).json();
});

afterAll(async () => {
  server.closeAllConnections();
  server.close();
  await shop.close();
  await db.close();
});

async function expectToCallShop(project, program, email) {
  project.write({ "main.ts": program });
  // The generators' own support code is not written for the strictest options.
  const options = { module: "preserve", noEmit: true, exactOptionalPropertyTypes: false };
  await project.compile(compilerOf("7"), ["main.ts"], options);
  const tsx = `${root}node_modules/tsx/dist/cli.mjs`;
  const output = await project.run(process.execPath, tsx, "main.ts", baseUrl, email);
  expect(JSON.parse(output)).toEqual({
    refusal: "UNAUTHORIZED",
    role: "customer",
    left: 0,
    status: 200,
  });
}

it("orval's client compiles, and calls the shop", async () => {
  const project = createProject();
  const config = {
    input: "./openapi.json",
    output: { target: "./api.ts", client: "fetch", baseUrl },
  };
  project.write({
    "openapi.json": document,
    "orval.config.cjs": `module.exports = ${JSON.stringify({ shop: config })};`,
  });
  await project.run(process.execPath, tool(".bin/orval"), "--config", "orval.config.cjs");
  await expectToCallShop(project, ORVAL, "orval@shop.example");
});

it("the client of @hey-api/openapi-ts compiles, and calls the shop", async () => {
  const project = createProject();
  project.write({ "openapi.json": document });
  await project.run(process.execPath, tool(".bin/openapi-ts"), "-i", "./openapi.json", "-o", "api");
  await expectToCallShop(project, HEY_API, "hey@shop.example");
});
