import type { Node, Program, SourceFile, Symbol as TsSymbol, Type, TypeChecker } from "typescript";
import { ts } from "../compiler.js";
import { nameOf, textOf } from "./syntax.js";

/** One version of a program. It tells the user's files from busmap's and from other packages'. */
export class Project {
  readonly checker: TypeChecker;
  readonly #isInBusmap = new Map<SourceFile, boolean>();
  readonly #packageNames = new Map<string, unknown>();

  constructor(readonly program: Program) {
    this.checker = program.getTypeChecker();
  }

  /** The files that the user writes. */
  get files(): SourceFile[] {
    return this.program.getSourceFiles().filter((file) => this.isOwn(file));
  }

  isOwn(node: Node): boolean {
    const file = node.getSourceFile();
    return (
      !file.fileName.includes("/node_modules/") &&
      !this.program.isSourceFileDefaultLibrary(file) &&
      !this.isInBusmap(file)
    );
  }

  /** The package's name decides, because its folder may be linked or installed under an alias. */
  isInBusmap(node: Node): boolean {
    const file = node.getSourceFile();
    let answer = this.#isInBusmap.get(file);
    if (answer === undefined) {
      const folder = /^(.*)\/(?:dist|src)\//.exec(file.fileName)?.[1];
      answer = folder !== undefined && this.#packageNameAt(folder) === "busmap";
      this.#isInBusmap.set(file, answer);
    }
    return answer;
  }

  /** Returns the name of a function, type or member that busmap declares, or an empty string. */
  busmapName(symbol: TsSymbol | undefined): string {
    const declaration = symbol?.declarations?.[0];
    if (!declaration || !this.isInBusmap(declaration)) return "";
    const isMemberType =
      ts.isFunctionTypeNode(declaration) && ts.isPropertySignature(declaration.parent);
    const name = nameOf(isMemberType ? declaration.parent : declaration);
    // A bundler of declarations may number a name that two files use.
    return name ? textOf(name).replace(/\$\d+$/, "") : "";
  }

  /** Returns the symbol that a name refers to, through any imports. */
  symbolOf(node: Node): TsSymbol | undefined {
    const symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.checker.getSymbolAtLocation(node);
    return symbol && this.resolveAlias(symbol);
  }

  resolveAlias(symbol: TsSymbol): TsSymbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** Returns a node's type without `undefined`, and with a type parameter's constraint in its place. */
  typeOf(node: Node): Type {
    const type = this.checker.getTypeAtLocation(node);
    return this.checker.getNonNullableType(this.checker.getBaseConstraintOfType(type) ?? type);
  }

  #packageNameAt(folder: string): unknown {
    if (!this.#packageNames.has(folder)) {
      const { config } = ts.readConfigFile(`${folder}/package.json`, ts.sys.readFile);
      this.#packageNames.set(folder, config?.name);
    }
    return this.#packageNames.get(folder);
  }
}
