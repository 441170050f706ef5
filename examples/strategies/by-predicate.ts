// Handlers that say what they support.
import { createBus, type None } from "busmap";

type Reward =
  | { kind: "cash"; cents: number }
  | { kind: "points"; points: number }
  | { kind: "coupon"; code: string }
  | { kind: "thanks" };

interface Commands {
  "reward.give": { payload: Reward; result: string };
  "reservation.price": { payload: { nights: number }; result: number };
}

type Of<Kind> = Extract<Reward, { kind: Kind }>;

const isCash = (reward: Reward): reward is Of<"cash"> => reward.kind === "cash";
const isPoints = (reward: Reward): reward is Of<"points"> => reward.kind === "points";
const isCoupon = (reward: Reward): reward is Of<"coupon"> => reward.kind === "coupon";

const bus = createBus<Commands, None, { authority?: string }>();

bus.handle("reward.give", ({ cents }) => `${cents} cents`, { when: isCash });
bus.handle("reward.give", ({ points }) => `${points} points`, { when: isPoints });
bus.handle("reward.give", ({ code }) => `coupon ${code}`, { when: isCoupon });
bus.handle("reward.give", () => "thank you", { when: ({ kind }) => kind === "thanks" });
// Registered last, but tried first.
bus.handle("reward.give", () => "held for review", {
  when: (reward) => reward.kind === "cash" && reward.cents > 10_000,
  priority: 1,
});

bus.handle("reservation.price", ({ nights }) => nights * 100);
bus.handle("reservation.price", ({ nights }) => nights * 200, {
  when: (_, call) => call.context.authority === "agency",
});

const rewards: Reward[] = [
  { kind: "cash", cents: 500 },
  { kind: "points", points: 20 },
  { kind: "coupon", code: "SPRING" },
  { kind: "thanks" },
  { kind: "cash", cents: 50_000 },
];
for (const reward of rewards) console.log(await bus.send("reward.give", reward));

for (const authority of ["guest", "agency"]) {
  console.log(
    authority,
    await bus.send("reservation.price", { nights: 2 }, { context: { authority } }),
  );
}
