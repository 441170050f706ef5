import { AsyncLocalStorage } from "node:async_hooks";
import { BusError } from "busmap";
import { unchecked } from "busmap/gateway";
import { expect, it } from "vitest";
import { z } from "zod";
import { abortListeners, deferred, throwing, tick } from "../support.js";
import { eventually, RICH_VALUE } from "./call-sites.js";
import { echo, untilAbort } from "./conformance-setup.js";

const wait = (_, { signal }) => untilAbort(signal);

export function testCalls(connect) {
  it("carries a name outside ASCII, with URL syntax in it", async () => {
    const { client } = await connect({ "添加/?#%": () => "odd name" });
    expect(await client.send("test.添加/?#%")).toBe("odd name");
  });

  it("gives each of many calls its own reply, and leaves no listener on their signal", async () => {
    const { client } = await connect({ echo });
    const { signal } = new AbortController();
    const numbers = Array.from({ length: 30 }, (_, index) => index);
    expect(await Promise.all(numbers.map((n) => client.send("test.echo", n, { signal })))).toEqual(
      numbers,
    );
    expect(abortListeners(signal)).toBe(0);
  });

  it("gives a declared error with its data, under an alias too", async () => {
    const taken = (data, call) => Promise.reject(call.fail("TAKEN", data));
    const { errorOf, onError } = await connect(
      { taken },
      { aliases: { "old.name": "test.taken" } },
    );
    for (const command of ["test.taken", "old.name"]) {
      const error = await errorOf(command, RICH_VALUE);
      expect(error).toMatchObject({ code: "TAKEN", command });
      expect(error.data).toStrictEqual(RICH_VALUE);
    }
    expect(onError).not.toHaveBeenCalled();
  });

  it("keeps a failure's details on the server", async () => {
    const thrown = new Error("db-password");
    const { errorOf, onError } = await connect({ broken: throwing(thrown) });
    const error = await errorOf("test.broken");
    expect(error).toMatchObject({ code: "HANDLER_FAILED", data: undefined });
    expect(`${error.stack} ${error.cause}`).not.toContain("db-password");
    expect(onError.mock.calls).toEqual([[thrown, { name: "test.broken" }]]);
  });

  it("answers for a hidden command as for one that does not exist", async () => {
    const { errorOf, signals } = await connect(
      { echo, hidden: echo },
      { expose: { "test.echo": unchecked } },
    );
    const [hidden, absent] = [await errorOf("test.hidden"), await errorOf("test.absent")];
    // On NATS nobody listens for either, so nobody is there to say NO_HANDLER.
    expect(["NO_HANDLER", "UNAVAILABLE"]).toContain(hidden.code);
    expect([hidden.code, hidden.message]).toEqual([
      absent.code,
      absent.message.replace("absent", "hidden"),
    ]);
    expect(signals).toEqual([]);
  });

  it("gives INVALID_PAYLOAD with at most 100 issues", async () => {
    const { errorOf } = await connect({ echo }, { expose: { "test.echo": z.array(z.string()) } });
    const { code, data } = await errorOf("test.echo", Array(1000).fill(1));
    expect([code, data.issues.length, data.issues[1].path, data.more]).toEqual([
      "INVALID_PAYLOAD",
      100,
      [1],
      900,
    ]);
  });

  it("fails a call whose schema rejects, and goes on", async () => {
    const schema = z
      .string()
      .refine(async (text) => text === "fine" || Promise.reject(new Error("db")));
    const { client, errorOf } = await connect({ echo }, { expose: { "test.echo": schema } });
    expect((await errorOf("test.echo", "")).code).toBe("HANDLER_FAILED");
    expect(await client.send("test.echo", "fine")).toBe("fine");
  });

  it("carries retryAfter, and nothing else of a built-in error's data", async () => {
    const data = { retryAfter: 1500, host: "db" };
    const { errorOf } = await connect({
      busy: throwing(new BusError("UNAVAILABLE", "test.busy", "", { data })),
    });
    const error = await errorOf("test.busy");
    expect([error.code, error.data]).toEqual(["UNAVAILABLE", { retryAfter: 1500 }]);
  });

  it("gives the handler the server's context, and keeps the caller's at home", async () => {
    const server = { context: () => ({ user: "ada" }) };
    const { client } = await connect({ context: (_, call) => call.context }, { server });
    expect(await client.send("test.context", undefined, { context: { admin: true } })).toEqual({
      user: "ada",
    });
  });

  it("shows no call the AsyncLocalStorage store of another", async () => {
    const storage = new AsyncLocalStorage();
    let calls = 0;
    const context = () => {
      const user = calls++ % 2 ? undefined : `user ${calls}`;
      if (user) storage.enterWith(user);
      return { user };
    };
    const isOwn = async (_, call) => tick().then(() => storage.getStore() === call.context.user);
    const { client } = await connect({ isOwn }, { server: { context } });
    const send = () => client.send("test.isOwn");
    const answers = [
      await send(),
      await send(),
      ...(await Promise.all(Array.from({ length: 6 }, send))),
    ];
    storage.disable();
    expect(answers).toEqual(Array(8).fill(true));
  });

  it("brings an abort to the handler's signal, and to no finished call's", async () => {
    const { client, signals, onError } = await connect({ echo, wait });
    const controller = new AbortController();
    await client.send("test.echo", 1, controller);
    const call = client.send("test.wait", undefined, controller);
    await eventually(() => expect(signals).toHaveLength(2));
    controller.abort("stop");
    await expect(call).rejects.toBe("stop");
    await eventually(() => expect(signals.map(({ aborted }) => aborted)).toEqual([false, true]));
    expect(onError).not.toHaveBeenCalled();
  });

  it("gives UNAVAILABLE to a call whose link is cut, and to later ones", async () => {
    const release = deferred();
    const { errorOf, signals, cut } = await connect({ slow: () => release.promise });
    const pending = errorOf("test.slow");
    await eventually(() => expect(signals).toHaveLength(1));
    await cut();
    expect((await pending).code).toBe("UNAVAILABLE");
    expect((await errorOf("test.slow")).code).toBe("UNAVAILABLE");
    expect(signals).toHaveLength(1);
    release.resolve();
  });

  it("lets a running call finish when the server closes, and takes no more", async () => {
    const release = deferred();
    const { client, errorOf, signals, close } = await connect({ slow: () => release.promise });
    const running = client.send("test.slow");
    await eventually(() => expect(signals).toHaveLength(1));
    const closing = close();
    expect(await Promise.race([closing, tick().then(() => "waiting")])).toBe("waiting");
    release.resolve("done");
    expect(await running).toBe("done");
    await closing;
    expect((await errorOf("test.slow")).code).toBe("UNAVAILABLE");
  });
}
