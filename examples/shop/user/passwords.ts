import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

/** `scrypt` runs on another thread, so a flood of logins does not block the other calls. */
export function hashPassword(
  password: string,
  salt = randomBytes(16).toString("hex"),
): Promise<string> {
  return new Promise((resolve, reject) => {
    scrypt(password, salt, 32, (error, key) =>
      error ? reject(error) : resolve(`${salt}:${key.toString("hex")}`),
    );
  });
}

export async function matchesHash(password: string, hash: string): Promise<boolean> {
  const [salt] = hash.split(":");
  return timingSafeEqual(Buffer.from(await hashPassword(password, salt)), Buffer.from(hash));
}
