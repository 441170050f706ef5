type Method = (...args: unknown[]) => unknown;

/**
 * The same stream, whose loop throws what `map` makes of a failure. A Node or web stream is given
 * back as it is, since other code knows those by their identity.
 */
export function mapFailure<Stream extends object>(
  stream: Stream,
  map: (error: unknown) => unknown,
): Stream {
  if ("pipe" in stream || "getReader" in stream) return stream;
  const rethrow = (error: unknown): Promise<never> => Promise.reject(map(error));

  return new Proxy(stream, {
    get(_, key) {
      const member: unknown = Reflect.get(stream, key);
      if (typeof member !== "function") return member;
      const method = member.bind(stream) as Method;
      if (key === Symbol.asyncIterator) return () => mapFailure(method() as object, map);
      if (key !== "next") return method;
      return (...args: unknown[]) => Promise.resolve(method(...args)).catch(rethrow);
    },
  });
}
