/** The exports, members and string literals that the compiler sees through a package's entries. */
// Not in the import map, since Deno fetches all of that before it runs any task.
// deno-lint-ignore no-import-prefix
import ts from "npm:typescript@5.9.3";
import { ANY_STRING, Surface } from "./surface.ts";

export const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
  types: [],
  strict: true,
};

/** How many members, parameters and results deep an export is followed. */
const MAX_DEPTH = 5;

export interface TypeSurfaces {
  /** Every path from every export. It is the same whether a type has a name or is written out. */
  all: Surface;
  /** The part of that worth recording: an exported type is described under its own name only. */
  brief: Surface;
}

/**
 * Describes `entries`, a map from an entry's name to its file. In a heading, `f(0)` is the first
 * parameter of `f`, and `f()` its result. An array, promise or stream stands for what it holds.
 */
export function describeTypes(entries: Record<string, string>): TypeSurfaces {
  const program = ts.createProgram(Object.values(entries), COMPILER_OPTIONS);
  const checker = program.getTypeChecker();
  const all = new Surface(), brief = new Surface();

  const exported = new Map<ts.Symbol, Set<string>>();
  for (const [entry, file] of Object.entries(entries)) {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`The entry ${entry} is no module: ${file}`);
    for (const symbol of checker.getExportsOfModule(module)) {
      const target = symbol.flags & ts.SymbolFlags.Alias
        ? checker.getAliasedSymbol(symbol)
        : symbol;
      if (!target.declarations) continue; // A re-export of something that is gone.
      for (const surface of [all, brief]) surface.add(`exports ${entry}`, [symbol.name]);
      exported.set(target, (exported.get(target) ?? new Set<string>()).add(symbol.name));
    }
  }

  const isForeign = (symbol?: ts.Symbol): boolean =>
    symbol?.declarations?.every((node) => node.getSourceFile().isDeclarationFile) ?? false;
  const isExported = (type: ts.Type): boolean => exported.has(type.aliasSymbol ?? type.symbol);

  function visit(whole: ts.Type, path: string, depth: number, into: Surface[]): void {
    if (depth > MAX_DEPTH) return;
    if (depth > 0 && isExported(whole)) into = [all];
    const bound = checker.getBaseConstraintOfType(whole) ?? whole;
    for (const type of bound.isUnion() ? bound.types : [bound]) {
      const surfaces = depth > 0 && isExported(type) ? [all] : into;
      if (type.flags & ts.TypeFlags.String) all.add(`literals ${path}`, [ANY_STRING]);
      else if (type.isStringLiteral()) {
        for (const surface of surfaces) surface.add(`literals ${path}`, [type.value]);
      } else if (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) {
        visitObject(type, path, depth, surfaces);
      }
    }
  }

  function visitObject(type: ts.Type, path: string, depth: number, into: Surface[]): void {
    // Omit and Pick are declared by the platform, but their members are ours.
    const isMapped = (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped;
    if (checker.isTupleType(type) || isForeign(type.symbol) && !isMapped) {
      for (const held of checker.getTypeArguments(type as ts.TypeReference)) {
        visit(held, path, depth + 1, into);
      }
      return;
    }
    for (const member of type.getProperties().filter(isPublic)) {
      const name = member.name.replace(/^__@(\w+)@\d+$/, "[Symbol.$1]");
      for (const surface of into) surface.add(`members ${path}`, [name]);
      if (isForeign(member)) continue;
      visit(checker.getTypeOfSymbol(member), `${path}.${name}`, depth + 1, into);
    }
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      const callee = path.replace(/^typeof (\w+)$/, "new $1");
      for (const [index, parameter] of signature.parameters.entries()) {
        visit(checker.getTypeOfSymbol(parameter), `${callee}(${index})`, depth + 1, into);
      }
      if (callee === path) visit(signature.getReturnType(), `${path}()`, depth + 1, into);
    }
  }

  for (const [symbol, names] of exported) {
    for (const name of names) {
      const isType = symbol.flags & ts.SymbolFlags.Type;
      if (isType) visit(checker.getDeclaredTypeOfSymbol(symbol), name, 0, [all, brief]);
      if (symbol.flags & ts.SymbolFlags.Value) {
        visit(checker.getTypeOfSymbol(symbol), isType ? `typeof ${name}` : name, 0, [all, brief]);
      }
    }
  }
  return { all, brief };
}

function isPublic({ name, flags, valueDeclaration }: ts.Symbol): boolean {
  const modifiers = valueDeclaration ? ts.getCombinedModifierFlags(valueDeclaration) : 0;
  return !(modifiers & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
    !(flags & ts.SymbolFlags.Prototype) && !name.startsWith("#");
}
