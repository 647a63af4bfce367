/** The API reference as Markdown, from the declarations and the JSDoc of the package's entries. */
// Not in the import map, since Deno fetches all of that before it runs any task.
// deno-lint-ignore no-import-prefix
import ts from "npm:typescript@5.9.3";
import { COMPILER_OPTIONS } from "../api/types.ts";

/** A type that another extends. Its members are linked to, and not listed again. */
interface Base {
  symbol: ts.Symbol;
  omitted: string[];
}

const LIST = new Intl.ListFormat("en-GB");

/**
 * Describes `entries`, a map from the name that users import to its file. The main entry repeats
 * some exports of the others, and those are described only under the other entry.
 */
export function formatApi(entries: Record<string, string>): string {
  const program = ts.createProgram(Object.values(entries), COMPILER_OPTIONS);
  const checker = program.getTypeChecker();
  const resolve = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  const entryOf = new Map<ts.Symbol, string>();
  const [main] = Object.keys(entries), inMain = new Set<ts.Symbol>();
  for (const [entry, file] of Object.entries(entries)) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
    for (const symbol of checker.getExportsOfModule(module).map(resolve)) {
      if (entry === main) inMain.add(symbol);
      if ((entryOf.get(symbol) ?? main) === main) entryOf.set(symbol, entry);
    }
  }
  /** The exports of an entry in the order of the page: what can be called, and then the types. */
  const exportsOf = (entry: string): ts.Symbol[] =>
    [...entryOf.keys()].filter((symbol) => entryOf.get(symbol) === entry)
      .sort((a, b) =>
        Number(isValue(b)) - Number(isValue(a)) || a.name.localeCompare(b.name, "en")
      );
  const anchors = anchorsOf(Object.keys(entries).flatMap(exportsOf));
  const link = (symbol: ts.Symbol): string => `[\`${symbol.name}\`](#${anchors.get(symbol)})`;

  /** The exported types that `node` extends, whole or through `Omit`. */
  function basesOf(node: ts.ClassDeclaration | ts.InterfaceDeclaration): Base[] {
    return (node.heritageClauses ?? []).flatMap((clause) => [...clause.types]).flatMap((base) => {
      const [whole, keys] = base.expression.getText() === "Omit" ? base.typeArguments! : [];
      const name = whole && ts.isTypeReferenceNode(whole) ? whole.typeName : base.expression;
      const symbol = resolve(checker.getSymbolAtLocation(name)!);
      const omitted = keys?.getText().match(/\w+/g) ?? [];
      return entryOf.has(symbol) ? [{ symbol, omitted }] : [];
    });
  }

  function describeBase({ symbol, omitted }: Base): string {
    const names = LIST.format(omitted.map((name) => `\`${name}\``));
    return link(symbol) + (names && ` (without ${names})`);
  }

  function describeMembers(
    symbol: ts.Symbol,
    node: ts.ClassDeclaration | ts.InterfaceDeclaration,
  ): string[] {
    const membersOf = (owner: ts.Symbol): ts.Symbol[] =>
      checker.getDeclaredTypeOfSymbol(owner).getProperties();
    const bases = basesOf(node);
    const inherited = new Set(
      bases.flatMap((base) => membersOf(base.symbol)).flatMap((one) => one.declarations ?? []),
    );
    const ofClass = [...node.members].filter((member) =>
      ts.isConstructorDeclaration(member) ||
      ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static
    );
    const members = [...ofClass, ...membersOf(symbol).flatMap((own) => own.declarations ?? [])]
      .filter((member) => isOursAndPublic(member) && !inherited.has(member) && docOf(member));
    return [
      bases.length > 0 ? `It has the members of ${LIST.format(bases.map(describeBase))}.` : "",
      members.map((member) => listItem(signatureOf(member), docOf(member))).join("\n"),
    ];
  }

  function describe(symbol: ts.Symbol): string {
    const parts = symbol.declarations!.flatMap((node) => {
      if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) {
        return [docOf(node), ...describeMembers(symbol, node)];
      }
      const choices = ts.isTypeAliasDeclaration(node) ? documentedChoices(node) : "";
      if (choices) return [docOf(node), choices];
      return docOf(node) ? [`\`${signatureOf(node)}\``, docOf(node)] : [];
    });
    return [`### \`${symbol.name}\``, ...parts].filter(Boolean).join("\n\n");
  }

  return Object.keys(entries).flatMap((entry) => {
    const symbols = exportsOf(entry);
    const shared = entry === main ? [] : symbols.filter((symbol) => inMain.has(symbol));
    const note = shared.length === symbols.length ? "all of these" : LIST.format(shared.map(link));
    return [
      `## \`${entry}\``,
      symbols.filter(isValue).map(link).join(" · "),
      shared.length > 0 ? `\`${main}\` also exports ${note}.` : "",
      ...symbols.map(describe),
    ];
  }).filter(Boolean).join("\n\n");
}

function isValue(symbol: ts.Symbol): boolean {
  return (symbol.flags & ts.SymbolFlags.Value) !== 0;
}

/** A heading's anchor is in lower case, so two names that differ only in case need a number. */
function anchorsOf(symbols: ts.Symbol[]): Map<ts.Symbol, string> {
  const names = symbols.map(({ name }) => name.toLowerCase());
  return new Map(symbols.map((symbol, index) => {
    const earlier = names.slice(0, index).filter((name) => name === names[index]).length;
    return [symbol, earlier === 0 ? names[index] : `${names[index]}-${earlier}`];
  }));
}

function isOursAndPublic(node: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(node);
  return !node.getSourceFile().isDeclarationFile && !(name && ts.isPrivateIdentifier(name)) &&
    !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);
}

/** A union in which each choice has a comment, such as the error codes, as a list. */
function documentedChoices({ type }: ts.TypeAliasDeclaration): string {
  const source = type.getFullText();
  return [...source.matchAll(/(\/\*\*[^]*?\*\/)\s*\| (.+)/g)]
    .map(([, comment, choice]) => listItem(choice, proseOf(comment))).join("\n");
}

function listItem(code: string, prose: string): string {
  return `- \`${code}\`: ${prose.replaceAll(/\s+/g, " ")}`;
}

/** A declaration on one line, without its body, value or comments. */
function signatureOf(node: ts.Declaration): string {
  const { body, initializer } = node as { body?: ts.Node; initializer?: ts.Node };
  const end = (body ?? initializer)?.getStart() ?? node.getEnd();
  return node.getSourceFile().text.slice(node.getStart(), end)
    .replaceAll(/\/\*[^]*?\*\/|\/\/.*/g, "")
    .replaceAll(/\s+/g, " ")
    .replace(/^((export|declare|async|override|readonly|function\*?) )+/, "")
    .replaceAll(/([(<]) |,? ([)>])(?<!=>)/g, "$1$2")
    .replaceAll(/(= |\()[|&] /g, "$1")
    .replace(/[ =;]+$/, "")
    .replaceAll("`", "'");
}

function docOf(node: ts.Node): string {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  return comment ? proseOf(comment.getText()) : "";
}

/** The text of a JSDoc comment, up to its first tag. The guides have the samples. */
function proseOf(comment: string): string {
  return comment.slice("/**".length, -"*/".length)
    .replaceAll(/^ *\* ?/gm, "")
    .split(/^(?:@|```ts)/m)[0]
    .replaceAll(/\{@link(?:code)?\s+([^}]+)\}/g, "`$1`")
    .trim();
}
