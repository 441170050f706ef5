import type { Transaction } from "@electric-sql/pglite";

/** The database, or the transaction that a command runs in. */
export type Db = Pick<Transaction, "sql">;

export interface Mail {
  to: string;
  subject: string;
}

export interface Context {
  db: Db;
  sendMail: (mail: Mail) => unknown;
  cookie?: string | undefined;
  replyHeaders?: Headers;
}

export interface User {
  email: string;
  role: "admin" | "customer";
}

export type SignedIn = Context & { user: User };

export const signedInErrors = { UNAUTHORIZED: null };
export const adminErrors = { ...signedInErrors, FORBIDDEN: null };
