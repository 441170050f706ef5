import type {
  Expression,
  FunctionLikeDeclaration,
  Node,
  NumericLiteral,
  SourceFile,
  StringLiteralLike,
} from "typescript";
import { ts } from "../compiler.js";

export type Literal = StringLiteralLike | NumericLiteral;

export function isLiteral(node: Node): node is Literal {
  return ts.isStringLiteralLike(node) || ts.isNumericLiteral(node);
}

/** Returns the text of an identifier or a literal, and an empty string for any other node. */
export function textOf(node: Node): string {
  return ts.isIdentifier(node) || isLiteral(node) ? node.text : "";
}

/** Whether text has the form `module.name` or `module.*`. */
export function isDotted(text: string): boolean {
  return /^[^.*]+\.([^.*]+|\*)$/.test(text);
}

/** Whether text is the key, or has the key as one of its two halves. */
export function hasKey(text: string, key: string): boolean {
  return text.includes(key) && (text === key || (isDotted(text) && text.split(".").includes(key)));
}

/** Whether a node passes on the value of its operand, such as parentheses, `as` or `await`. */
export function isWrapper(node: Node): node is Expression & { readonly expression: Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isAwaitExpression(node)
  );
}

export function unwrap(node: Node): Node {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

export function isFunction(node: Node): node is FunctionLikeDeclaration & { readonly body: Node } {
  return ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

/** Whether an identifier is both a key and a variable, as in `{ add }`. */
export function isShorthand(node: Node): boolean {
  const { parent } = node;
  const isBinding = ts.isBindingElement(parent) && !parent.propertyName;
  return (isBinding || ts.isShorthandPropertyAssignment(parent)) && parent.name === node;
}

/** Returns the node that names a declaration, without the brackets of a computed name. */
export function nameOf(declaration: Node): Node | undefined {
  const { name } = declaration as { readonly name?: Node };
  return name && ts.isComputedPropertyName(name) ? name.expression : name;
}

/** Visits a node and its descendants. A visitor that returns `false` skips the node's children. */
export function walk(node: Node, visit: (node: Node) => unknown): void {
  // A stack, because a long chain of operators is deeper than the call stack allows.
  const pending = [node];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (visit(next) !== false) ts.forEachChild(next, (child) => void pending.push(child));
  }
}

export function returnedExpressions({ body }: { readonly body: Node }): Node[] {
  if (!ts.isBlock(body)) return [body];
  const returned: Node[] = [];
  walk(body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) returned.push(node.expression);
    return !ts.isFunctionLike(node);
  });
  return returned;
}

/** Returns the identifier or literal that holds a position, or that ends there. */
export function tokenAt(file: SourceFile, position: number): Node | undefined {
  const search = (node: Node): Node | undefined => {
    if (position < node.pos || position > node.end) return undefined;
    if (textOf(node)) return node.getStart(file) <= position ? node : undefined;
    return ts.forEachChild(node, search);
  };
  return search(file);
}

/** Orders nodes by file, and then by position. */
export function compareNodes(a: Node, b: Node): number {
  const [first, second] = [a.getSourceFile().fileName, b.getSourceFile().fileName];
  return first === second ? a.getStart() - b.getStart() : first < second ? -1 : 1;
}
