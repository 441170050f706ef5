import { check, errorAbout } from "../../errors/raise.js";

function readBase(url: string | URL): URL {
  try {
    const base = new URL(url ?? "", globalThis.location?.href);
    if (url && /^https?:$/.test(base.protocol) && !base.username && !base.password) return base;
  } catch {
    // Refused below, without repeating a URL that may hold a secret.
  }
  throw errorAbout(
    "INVALID_ARGUMENT",
    "httpTransport",
    "needs an http or https url, with no credentials in it",
  );
}

/** Checks the `url` option, and gives what makes a command's URL. */
export function urlsUnder(url: string | URL): (name: string) => string {
  const { origin, pathname, search } = readBase(url);
  const folder = `${origin}${pathname.replace(/\/$/, "")}/`;
  return (name) => {
    check(!/\p{Surrogate}/u.test(name), name, "is not well-formed text, so it cannot go in a URL");
    return folder + encodeURIComponent(name) + search;
  };
}

export function toHeaders(name: string, entries: [string, string][]): Headers {
  const headers = new Headers();
  for (const [key, value] of entries) {
    try {
      headers.append(key, value);
    } catch {
      const problem = `cannot send the header ${JSON.stringify(key)}. Percent-encode its value`;
      throw errorAbout("INVALID_ARGUMENT", name, problem);
    }
  }
  return headers;
}
