// Requests are in the conformance suite. These two carry a value one way, with nobody to answer.
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { bridgeEvents, createQueue } from "busmap/nats";
import { expect, it, onTestFinished, vi } from "vitest";
import { deferred } from "../support.js";
import { INVOICE, isInvoice, types } from "./custom-types.js";
import { natsForTest } from "./nats/support.js";

const lacksDecimal = { code: "BAD_REQUEST", message: expect.stringContaining('"Decimal"') };

it("a bridged event carries custom types, and a bridge that lacks one reports it", async () => {
  const nats = await natsForTest();
  const [heard, refused, unheard] = [deferred(), deferred(), vi.fn()];
  const bridged = async (listener, options) => {
    const bus = createBus();
    bus.on("invoice.sent", listener);
    await bridgeEvents(bus, await nats.open(), { events: ["invoice.sent"], ...options });
    return bus;
  };
  await bridged(heard.resolve, { types });
  await bridged(unheard, { onError: refused.resolve });
  (await bridged(() => {}, { types })).emit("invoice.sent", INVOICE);

  expect(await heard.promise).toSatisfy(isInvoice);
  expect(await refused.promise).toMatchObject(lacksDecimal);
  expect(unheard).not.toHaveBeenCalled();
});

it("a queue carries custom types, through a worker that lacks one and a replay", async () => {
  const connection = await (await natsForTest()).open();
  const [ran, buried] = [deferred(), deferred()];
  const bus = createBus();
  bus.handle("invoice.send", ran.resolve);
  const gateway = createGateway(bus, { expose: { "invoice.send": unchecked } });
  const queue = await createQueue(connection, { name: "invoices", types });
  const untyped = await createQueue(connection, { name: "invoices" });

  await queue.enqueue("invoice.send", INVOICE);
  const lacking = await untyped.work(gateway, { onDeadLetter: buried.resolve });
  expect((await buried.promise).error).toMatchObject(lacksDecimal);
  await lacking.close();

  const [letter] = await queue.deadLetters.list();
  expect(letter.payload).toSatisfy(isInvoice);
  await queue.deadLetters.replay(letter.sequence);
  const worker = await queue.work(gateway);
  onTestFinished(() => worker.close());
  expect(await ran.promise).toSatisfy(isInvoice);
});
