import { type CommandsOf, defineContract } from "busmap/contract";
import { z } from "zod";
import { signedInErrors } from "../context.js";

const User = z
  .object({ email: z.email(), role: z.enum(["admin", "customer"]) })
  .meta({ id: "User" });
const Credentials = z.object({ email: z.email().max(200), password: z.string().min(8).max(200) });

export const userContract = defineContract({
  user: {
    register: {
      description: "Opens a customer's account",
      payload: Credentials,
      result: User,
      errors: { TAKEN: null },
    },
    login: {
      description: "Sets the session cookie",
      payload: Credentials,
      result: User,
      errors: signedInErrors,
    },
    logout: { description: "Ends the session", errors: signedInErrors },
    me: { description: "Who is signed in", result: User, errors: signedInErrors },
  },
});

export type UserCommands = CommandsOf<typeof userContract>;
