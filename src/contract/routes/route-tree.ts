import { isUsableSegment, type Segment } from "./route.js";

/**
 * The paths of one method, as a tree with one level for each segment. The time to find a path
 * depends on its length, and not on the number of routes.
 */
export class RouteTree<Value> {
  private readonly literals = new Map<string, RouteTree<Value>>();
  private parameter: RouteTree<Value> | undefined;
  private value: Value | undefined;

  /** Adds a path. If another value already has the same requests, returns that value instead. */
  add([segment, ...rest]: readonly Segment[], value: Value): Value | undefined {
    if (segment) return this.childFor(segment).add(rest, value);
    if (this.value) return this.value;
    this.value = value;
    return undefined;
  }

  /** Finds the value for decoded segments. From left to right, a literal is tried before a parameter. */
  find(segments: readonly string[], depth = 0): Value | undefined {
    const segment = segments[depth];
    if (segment === undefined) return this.value;
    if (!isUsableSegment(segment)) return undefined;
    const byLiteral = this.literals.get(segment)?.find(segments, depth + 1);
    return byLiteral ?? this.parameter?.find(segments, depth + 1);
  }

  private childFor({ text, isParameter }: Segment): RouteTree<Value> {
    const child = (isParameter ? this.parameter : this.literals.get(text)) ?? new RouteTree();
    if (isParameter) this.parameter = child;
    else this.literals.set(text, child);
    return child;
  }
}
