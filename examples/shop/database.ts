import { PGlite } from "@electric-sql/pglite";
import { hashPassword, matchesHash } from "./user/passwords.js";

export const ADMIN = "admin@shop.example";

/** Opens the database in a folder, or else in memory, with its tables and a little stock. */
export async function openDatabase(adminPassword: string, folder?: string): Promise<PGlite> {
  const db = new PGlite(folder);
  await db.exec(`
    CREATE TABLE IF NOT EXISTS users (email text PRIMARY KEY, hash text NOT NULL, role text NOT NULL);
    CREATE TABLE IF NOT EXISTS sessions (
      token_hash text PRIMARY KEY, email text REFERENCES users, hash text NOT NULL,
      expires_at timestamptz NOT NULL);
    CREATE TABLE IF NOT EXISTS stock (sku text PRIMARY KEY, quantity int CHECK (quantity >= 0));
    CREATE TABLE IF NOT EXISTS orders (id serial PRIMARY KEY, email text REFERENCES users, lines jsonb);
    CREATE TABLE IF NOT EXISTS outbox (
      id serial PRIMARY KEY, name text NOT NULL, payload text,
      attempts int NOT NULL DEFAULT 0, due_at timestamptz NOT NULL DEFAULT now());
    INSERT INTO stock VALUES ('kettle', 5), ('teapot', 1) ON CONFLICT DO NOTHING;`);
  await setAdminPassword(db, adminPassword);
  return db;
}

/** A password that has not changed keeps its hash, and so keeps its sessions. */
export async function setAdminPassword(db: PGlite, password: string): Promise<void> {
  const { rows } = await db.sql<{ hash: string }>`SELECT hash FROM users WHERE email = ${ADMIN}`;
  if (rows[0] && (await matchesHash(password, rows[0].hash))) return;
  await db.sql`
    INSERT INTO users VALUES (${ADMIN}, ${await hashPassword(password)}, 'admin')
    ON CONFLICT (email) DO UPDATE SET hash = excluded.hash`;
}
