// A partner's channel codes become readable names at the door.
import { createBus } from "busmap";
import { createGateway } from "busmap/gateway";
import { z } from "zod";

interface Commands {
  pay: Record<"alipay" | "wechat" | "card", { payload: { cents: number }; result: string }>;
}

const bus = createBus<Commands>();
bus.module("pay", {
  alipay: ({ cents }) => `${cents} by Alipay`,
  wechat: ({ cents }) => `${cents} by WeChat`,
  card: ({ cents }) => `${cents} by card`,
});

const gateway = createGateway(bus, {
  expose: { "pay.*": z.object({ cents: z.number() }) },
  aliases: {
    "pay.00000001": "pay.alipay",
    "pay.00000002": "pay.wechat",
    "pay.00000003": "pay.card",
  },
});

for (const channel of ["00000001", "00000002", "00000003", "00000004"]) {
  const reply = await gateway.dispatch({
    module: "pay",
    command: channel,
    payload: { cents: 250 },
  });
  console.log(channel, reply.ok ? reply.value : reply.error.code);
}
