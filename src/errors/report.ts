export type OnError = (error: unknown, about: { readonly name: string }) => unknown;

/** Hands an error to `onError`, or the console. It never rejects, and loses neither error. */
export async function report(
  onError: OnError | undefined,
  error: unknown,
  name: string,
  about = { name },
): Promise<void> {
  try {
    await (onError ?? console.error)(error, about);
  } catch (failure) {
    console.error({ name }, failure, error);
  }
}
