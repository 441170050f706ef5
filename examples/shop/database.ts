import { PGlite } from "@electric-sql/pglite";
import { hashPassword } from "./user/passwords.js";

export const ADMIN = "admin@shop.example";

/** Opens the database in a folder, or else in memory, with its tables and a little stock. */
export async function openDatabase(adminPassword: string, folder?: string): Promise<PGlite> {
  const db = new PGlite(folder);
  await db.exec(`
    CREATE TABLE IF NOT EXISTS users (email text PRIMARY KEY, hash text NOT NULL, role text NOT NULL);
    CREATE TABLE IF NOT EXISTS sessions (token text PRIMARY KEY, email text REFERENCES users);
    CREATE TABLE IF NOT EXISTS stock (sku text PRIMARY KEY, quantity int CHECK (quantity >= 0));
    CREATE TABLE IF NOT EXISTS orders (id serial PRIMARY KEY, email text REFERENCES users, lines jsonb);
    CREATE TABLE IF NOT EXISTS outbox (id serial PRIMARY KEY, name text NOT NULL, payload jsonb);
    INSERT INTO stock VALUES ('kettle', 5), ('teapot', 1) ON CONFLICT DO NOTHING;`);
  await db.sql`
    INSERT INTO users VALUES (${ADMIN}, ${hashPassword(adminPassword)}, 'admin')
    ON CONFLICT (email) DO UPDATE SET hash = excluded.hash`;
  return db;
}
