import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { storedAt, toDelivery } from "../../src/queue/worker/acks.js";
import { createNakScheduler } from "../../src/queue/worker/nak-scheduler.js";

it.each([
  "$JS.ACK.busmap_jobs_work.workers.2.17.40.1797826000123456789.5",
  "$JS.ACK._.2CgTkw4s.busmap_jobs_work.workers.2.17.40.1797826000123456789.5",
  "$JS.ACK.7.8.busmap_jobs_work.workers.2.17.40.1797826000123456789.5.random",
])("a delivery is read from the ack subject %s", (reply) => {
  const delivery = toDelivery({ subjectPrefix: "work." }, { subject: "work.a.b", reply });
  expect(delivery).toMatchObject({ name: "a.b", count: 2, key: "17 1797826000123456789" });
  expect(storedAt(delivery)).toBe(1_797_826_000_123);
});

describe("delayed NAKs", () => {
  /** Each NAK, as its time, its subject and its delay. */
  let sent;
  const schedulerWith = (ackWait) =>
    createNakScheduler(
      (subject, delay) => sent.push([Date.now(), subject, delay]),
      () => ackWait,
    );

  beforeEach(() => {
    sent = [];
    vi.useFakeTimers({ now: 0, toFake: ["setTimeout", "clearTimeout", "Date", "performance"] });
  });
  afterEach(() => {
    vi.restoreAllMocks();
    vi.useRealTimers();
  });

  it("leave the server's timer long gaps, however many workers send them", () => {
    const workers = Array.from({ length: 50 }, () => schedulerWith(30_000));
    for (let n = 0; n < 1000; n++) {
      workers[n % 50].schedule(`${n}`, `${n}`, 3_600_000);
      vi.advanceTimersByTime(1);
    }
    expect(sent).toHaveLength(1000);
    expect([...new Set(sent.map(([time]) => time))]).toEqual([200, 400, 600, 800, 1000]);
  });

  it("are timed by the worker, with a later time on the server in case the worker dies", () => {
    schedulerWith(750).schedule("key", "a", 1000);
    vi.runAllTimers();
    expect(sent).toEqual([
      [200, "a", 800 + 750],
      [1001, "a", 0],
    ]);
  });

  it("reach the server before a short ackWait has passed", () => {
    schedulerWith(150).schedule("key", "a", 3_600_000);
    vi.runAllTimers();
    expect(sent).toEqual([[50, "a", 3_600_000 - 50]]);
  });

  it.each([
    ["it was delivered again", (scheduler) => scheduler.cancel("key")],
    ["the connection dropped", (scheduler) => scheduler.stopTiming()],
    ["the process was stalled", () => vi.spyOn(performance, "now").mockReturnValue(1400)],
  ])("do not recall a command that may be running, because %s", (_, happen) => {
    const scheduler = schedulerWith(750);
    scheduler.schedule("key", "a", 1000);
    vi.advanceTimersByTime(500);
    happen(scheduler);
    vi.runAllTimers();
    expect(sent).toEqual([[200, "a", 1550]]);
  });

  it("go to the server with their exact time when the worker closes", () => {
    const scheduler = schedulerWith(750);
    scheduler.schedule("1", "a", 1000);
    vi.advanceTimersByTime(300);
    scheduler.schedule("2", "b", 1000);
    scheduler.handOver();
    expect(sent.slice(1).sort()).toEqual([
      [300, "a", 700],
      [300, "b", 1000],
    ]);
    expect(vi.getTimerCount()).toBe(0);
  });

  it("are timed by the worker only up to a fixed number", () => {
    const scheduler = schedulerWith(30_000);
    for (let n = 0; n < 51_000; n++) scheduler.schedule(`${n}`, "a", 60_000);
    vi.runAllTimers();
    const countWith = (delay) => sent.filter((nak) => nak[2] === delay).length;
    expect([59_800 + 5000, 59_800, 0].map(countWith)).toEqual([50_000, 1000, 50_000]);
  });
});
