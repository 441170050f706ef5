import { toOpenApi } from "busmap/contract";
import openapiTS, { astToString } from "openapi-typescript";
import { expect, it, onTestFinished } from "vitest";
import { run } from "../processes.js";
import { compile, createProject, tsconfig } from "./project.js";
import { contract, createSchool, info, only, status } from "./school.js";
import { eventsIn, listen, responseChecker } from "./support.js";

// Each annotation and each narrowing is a check of the generated types.
const PROGRAM = `
import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

const api = createClient<paths>({ baseUrl: process.argv[2] });
const answers: unknown[] = [];
api.use({
  async onResponse({ schemaPath, response }) {
    const { status, headers } = response;
    answers.push([schemaPath.slice(1), status, headers.get("content-type"), await response.clone().text()]);
  },
});

const added = await api.POST("/student.add", { body: { name: "Bo" } });
const year: number | undefined = added.data?.value.year;

const taken = (await api.POST("/student.add", { body: { name: "Ada" } })).error?.error;
const by: components["schemas"]["Student"] | false = taken?.code === "TAKEN" && taken.data.by;

const invalid = (await api.POST("/student.add", { body: { name: "" } })).error?.error;
const path = invalid?.code === "INVALID_PAYLOAD" && invalid.data.issues[0]?.path;

await api.POST("/student.add", { body: { name: "UNAUTHORIZED" } });
await api.POST("/student.add", { body: { name: "CLOSED" } });
await api.POST("/app.fail", { body: "UNAVAILABLE" });
await api.POST("/app.ping", { body: {} });
await api.POST("/student.find", { body: 2 });

const record = await api.POST("/student.record", { body: { since: "2020-01-01T00:00:00Z" } });
const fees: string | undefined = record.data?.value.fees;

const echoed = await api.POST("/file.echo", {
  body: { name: "a", folders: [{ name: "b", folders: [{ name: "c", folders: [] }] }] },
});
const leaf: string | undefined = echoed.data?.value.folders[0]?.folders[0]?.name;

await api.POST("/student.watch", { body: "refuse", parseAs: "text" });

console.log(JSON.stringify({ answers, read: { year, by, path, fees, leaf } }));

export function mistakes() {
  // @ts-expect-error
  api.POST("/student.add", { body: { name: 1 } });
  // @ts-expect-error
  api.POST("/vault.open", { body: { secretWord: "" } });
  // @ts-expect-error: without a body this client sends no content type, and would get 415
  api.POST("/app.ping");
  // @ts-expect-error
  taken?.code === "SECRET_WRONG";
}
`;

it("a client that is generated from the document compiles, and calls a real server", async () => {
  const document = toOpenApi(contract, { info, only, status });
  const folder = createProject("client", {
    "api.ts": astToString(await openapiTS(structuredClone(document))),
    "main.ts": PROGRAM,
    "tsconfig.json": tsconfig({ types: ["node"] }),
  });
  await compile(folder);

  const server = await listen(createSchool(), { status });
  onTestFinished(server.close);
  const output = await run(process.execPath, [`${folder}/main.js`, server.url]);
  const { answers, read } = JSON.parse(output);
  expect(read).toEqual({
    year: 1,
    by: { id: 1, name: "Ada" },
    path: ["name"],
    fees: "-18446744073709551616",
    leaf: "c",
  });
  const statuses = answers.map(([, status]) => status);
  expect(statuses).toEqual([200, 409, 400, 401, 422, 503, 200, 200, 200, 200, 200]);

  const faultsOf = responseChecker(document);
  for (const [name, status, header, text] of answers) {
    const [type] = header.split(";");
    const values = type === "text/event-stream" ? eventsIn(text) : [JSON.parse(text)];
    expect(values).not.toEqual([]);
    expect(values.flatMap((value) => faultsOf(name, status, type, value))).toEqual([]);
  }
});
