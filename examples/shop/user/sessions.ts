import { createHash, randomBytes } from "node:crypto";
import type { Context, User } from "../context.js";

const SESSION_SECONDS = 7 * 24 * 60 * 60;

/** Only a token's hash is stored, so a copy of the database signs nobody in. */
function hashToken(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

function tokenIn(cookie: string | undefined): string {
  return cookie?.match(/(?:^|;\s*)session=([\w-]+)/)?.[1] ?? "";
}

function setCookie({ replyHeaders }: Context, token: string, seconds: number): void {
  // Add `Secure` when the shop is served over HTTPS.
  const cookie = `session=${token}; Max-Age=${seconds}; HttpOnly; SameSite=Strict; Path=/`;
  replyHeaders?.append("set-cookie", cookie);
}

export async function startSession(
  context: Context,
  user: { email: string; hash: string },
): Promise<void> {
  const token = randomBytes(32).toString("base64url");
  await context.db.sql`DELETE FROM sessions WHERE expires_at <= now()`;
  await context.db.sql`
    INSERT INTO sessions
    VALUES (${hashToken(token)}, ${user.email}, ${user.hash}, now() + make_interval(secs => ${SESSION_SECONDS}))`;
  setCookie(context, token, SESSION_SECONDS);
}

export async function endSession(context: Context): Promise<void> {
  await context.db
    .sql`DELETE FROM sessions WHERE token_hash = ${hashToken(tokenIn(context.cookie))}`;
  setCookie(context, "", 0);
}

/** A session holds the password hash that it began with, so a new password ends it. */
export async function findUser({ db, cookie }: Context): Promise<User | undefined> {
  const { rows } = await db.sql<User>`
    SELECT email, role FROM users JOIN sessions USING (email, hash)
    WHERE token_hash = ${hashToken(tokenIn(cookie))} AND expires_at > now()`;
  return rows[0];
}
