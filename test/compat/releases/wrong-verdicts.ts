/**
 * The lines of a release's type tests that pinned a wrong verdict, by release and project, each with
 * its reason. Exactly these lines must fail to compile.
 */
export const WRONG_VERDICTS = {};
