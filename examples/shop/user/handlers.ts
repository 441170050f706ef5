import type { ModuleOf, None } from "busmap";
import type { Context, SignedIn, User } from "../context.js";
import type { UserCommands } from "./contract.js";
import { hashPassword, matchesHash } from "./passwords.js";
import { endSession, startSession } from "./sessions.js";

type Users<Seen> = ModuleOf<UserCommands, "user", None, Seen>;

// An address is stored and looked up in lower case, so that each has one account.
export const guests: Pick<Users<Context>, "register" | "login"> = {
  async register({ email, password }, call) {
    const hash = await hashPassword(password);
    const { rows } = await call.context.db.sql<User>`
      INSERT INTO users VALUES (lower(${email}), ${hash}, 'customer')
      ON CONFLICT DO NOTHING RETURNING email, role`;
    const [user] = rows;
    if (!user) throw call.fail("TAKEN");
    return user;
  },

  async login({ email, password }, call) {
    const { rows } = await call.context.db.sql<User & { hash: string }>`
      SELECT * FROM users WHERE email = lower(${email})`;
    const [user] = rows;
    if (!user || !(await matchesHash(password, user.hash))) throw call.fail("UNAUTHORIZED");
    await startSession(call.context, user);
    // `checkResults` strips the hash, because the contract's `User` lacks it.
    return user;
  },
};

export const members: Pick<Users<SignedIn>, "me" | "logout"> = {
  me: (_, { context }) => context.user,
  logout: (_, { context }) => endSession(context),
};
