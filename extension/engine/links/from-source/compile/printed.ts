// Reads esbuild's own output. It prints each kind of statement in one way, so a save need not wait for a parser.

/** The map is most of a module's text, and holds nothing to search for. */
export function splitMap(text: string): [code: string, map: string] {
  const end = text.lastIndexOf('//# sourceMappingURL=');
  return end < 0 ? [text, ''] : [text.slice(0, end), text.slice(end)];
}

/** The local name of each export. esbuild's metafile would also list the types that a module re-exports. */
export function exportsIn(code: string): Map<string, string> {
  // An entry that is written as CommonJS has only this export.
  const wrapped = /^export default (require_[\w$]*)\(\);$/m.exec(code)?.[1];
  if (wrapped) return new Map([['default', wrapped]]);
  const list = /^export \{\n([^]*?)\n\};/.exec(code.slice(code.lastIndexOf('\nexport {\n') + 1))?.[1];
  return new Map(
    (list?.split(',\n') ?? []).map((item) => {
      const [local = '', exported = local] = item.trim().split(' as ');
      return [exported.startsWith('"') ? (JSON.parse(exported) as string) : exported, local];
    }),
  );
}

/** Those of the specifiers that are re-exported whole. */
export function starsIn(code: string, specifiers: string[]): string[] {
  return specifiers.filter((each) => code.includes(`export * from ${JSON.stringify(each)};`));
}

export function importsIn(code: string, specifiers: string[]): [specifier: string, names: string[]][] {
  const statements = [...code.matchAll(/^import (?:[\w$]+, )?\{([^}]*)\} from "([^"]+)"/gm)];
  return specifiers.map((specifier) => [
    specifier,
    statements.flatMap(([, list = '', from]) =>
      from === specifier ? (list.match(/(?<=(^|,)\s*)[\w$]+/g) ?? []) : [],
    ),
  ]);
}

/** From another package. */
export function hasDefaultImport(code: string): boolean {
  return /^import ([\w$]+[^"]*|\{[^}]*\bdefault as [^"]*) from "[^.]/m.test(code);
}

/** What looks like a constant for a build to replace, or needs the file to be where its source is. */
export function buildNamesIn(code: string): string[] {
  const found = code.match(
    /(?<![\w$."'`])(__[A-Z]\w*__|__dirname|__filename|import\.meta\.\w+|__require(?=\())/g,
  );
  return [...new Set(found?.map((name) => name.replace(/^__require$/, 'require')))];
}
