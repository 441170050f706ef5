// What JSDoc examples may use without declaring it.
type Student = { id: number; name: string };
type Payment = { cents: number };
type Order =
  { type: "normal"; amount: number } | { type: "group"; amount: number; members: number };
type Context = { tenant: string };

interface Commands {
  student: {
    add: { payload: { name: string }; result: Student; errors: { TAKEN: { id: number } } };
    delete: { payload: { id: number }; result: boolean };
    list: { result: Student[] };
  };
  "teacher.add": { payload: { name: string }; result: Student };
  "pay.card": { payload: Payment; result: { reference: string } };
  "order.process": { payload: Order; result: number };
}

interface Events {
  "student.added": Student;
  "app.ready": void;
}

declare const createBus: typeof import("busmap").createBus;
declare const bus: import("busmap").Bus<Commands, Events>;
declare const gateway: import("busmap/gateway").Gateway;
declare const connection: import("@nats-io/transport-node").NatsConnection;
