export interface Student {
  id: number;
  name: string;
}
export interface Teacher {
  id: number;
  subject: string;
}
export interface Payment {
  cents: number;
}
export interface Receipt {
  reference: string;
}
export type Order =
  { type: "normal"; amount: number } | { type: "group"; amount: number; members: number };

export interface Commands {
  student: {
    add: { payload: { name: string }; result: Student; errors: { TAKEN: { id: number } } };
    delete: { payload: { id: number }; result: boolean };
    list: { result: Student[] };
  };
  "teacher.add": { payload: { name: string }; result: Teacher };
  pay: Record<"alipay" | "wechat" | "card", { payload: Payment; result: Receipt }>;
  order: { process: { payload: Order; result: number } };
}

export interface Events {
  student: { added: Student; deleted: { id: number } };
  "app.ready": void;
}

export interface Context {
  tenant: string;
  user?: string;
}

export const student: Student = { id: 1, name: "Ada" };
export const receipt: Receipt = { reference: "r" };
