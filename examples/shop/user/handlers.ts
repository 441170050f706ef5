import { randomUUID } from "node:crypto";
import type { Handler, None } from "busmap";
import type { Context, SignedIn, User } from "../context.js";
import type { UserCommands } from "./contract.js";
import { hashPassword, matchesHash } from "./passwords.js";

export const register: Handler<UserCommands, "user.register", None, Context> = async (
  { email, password },
  call,
) => {
  const {
    rows: [user],
  } = await call.context.db.sql<User>`
    INSERT INTO users VALUES (${email}, ${hashPassword(password)}, 'customer')
    ON CONFLICT DO NOTHING RETURNING email, role`;
  if (!user) throw call.fail("TAKEN");
  return user;
};

export const login: Handler<UserCommands, "user.login", None, Context> = async (
  { email, password },
  call,
) => {
  const { db, replyHeaders } = call.context;
  const {
    rows: [user],
  } = await db.sql<User & { hash: string }>`SELECT * FROM users WHERE email = ${email}`;
  if (!user || !matchesHash(password, user.hash)) throw call.fail("UNAUTHORIZED");
  const token = randomUUID();
  await db.sql`INSERT INTO sessions VALUES (${token}, ${email})`;
  // Add `Secure` when the shop is served over HTTPS.
  replyHeaders?.append("set-cookie", `session=${token}; HttpOnly; SameSite=Strict; Path=/`);
  // `checkResults` strips the hash, since the contract's `User` lacks it.
  return user;
};

export const me: Handler<UserCommands, "user.me", None, SignedIn> = (_, call) => call.context.user;

export async function findUser({ db, cookie }: Context): Promise<User | undefined> {
  const token = cookie?.match(/(?:^|;\s*)session=([\w-]+)/)?.[1];
  const { rows } = await db.sql<User>`
    SELECT email, role FROM users JOIN sessions USING (email) WHERE token = ${token ?? null}`;
  return rows[0];
}
