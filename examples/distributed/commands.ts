export interface Student {
  id: number;
  name: string;
  joined: Date;
}

export interface Commands {
  student: {
    add: { payload: { name: string }; result: Student; errors: { BANNED: { name: string } } };
    hello: { result: string };
  };
}
