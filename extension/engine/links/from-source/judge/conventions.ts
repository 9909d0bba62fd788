// Groups the built entries into families, and reads from their published files how each was built.
import { asObject, isObject } from '../../../../../server/model/text/json';
import type { Bundle } from '../compile/bundle';
import { hasDefaultImport } from '../compile/printed';
import { Fault } from '../faults';
import { isRelative, join, readJson, textOf } from '../files';
import { targetsOf } from '../read/entries';
import type { PackageCode } from '../read/package-code';
import type { Conventions } from '../recipe';
import { variantsOf } from './candidates';
import type { BuiltEntry, Comparison } from './sort-files';

/** Entries that reach a common file, with all that they reach. */
export interface Group {
  entries: BuiltEntry[];
  files: string[];
}

export function groupEntries(published: PackageCode, entries: BuiltEntry[]): Group[] {
  const groupOf = new Map<string, Set<string>>();
  for (const { file } of entries) {
    if (groupOf.has(file)) continue;
    const group = new Set(published.reach([file]));
    for (const met of new Set([...group].map((each) => groupOf.get(each)))) {
      for (const each of met ?? []) group.add(each);
    }
    for (const each of group) groupOf.set(each, group);
  }
  return [...new Set(groupOf.values())].map((group) => ({
    entries: entries.filter(({ file }) => group.has(file)),
    files: [...group],
  }));
}

export function formatOf(published: PackageCode, { files }: Group): 'esm' | 'cjs' {
  const [esm, other] = [true, false].map((isEsm) =>
    files.find((file) => {
      const { format, hasLogic } = published.outline(file);
      return (format !== 'script' || hasLogic) && (format === 'esm') === isEsm;
    }),
  );
  if (esm && other) throw new Fault(`${esm} and ${other} share code, and only one of them is an ES module`);
  const script = files.find(
    (file) => published.outline(file).format === 'script' && published.outline(file).hasLogic,
  );
  if (script && files.length === 1) throw new Fault(`${script} is a script, and not a module`);
  return other ? 'cjs' : 'esm';
}

/** `subpaths` are the sources of the package's own entries, by specifier. */
export function findConventions(
  { published, files, base }: Comparison,
  { entries, files: reached }: Group,
  subpaths: Record<string, string>,
  twins: Set<string>,
): Conventions {
  const outlines = reached.map((file) => published.outline(file));
  const own = readJson(files, join(base, 'package.json'));
  const asked = new Set([
    ...Object.values(asObject(own.imports)).flatMap((each) =>
      targetsOf(each).flatMap(({ conditions }) => conditions),
    ),
    ...(isObject(own.browser) ? ['browser'] : []),
  ]);
  const named = entries.some(({ isIncidental }) => !isIncidental)
    ? entries.filter((each) => !each.isIncidental)
    : entries;
  const common = (wordsOf: (entry: BuiltEntry) => string[]): string[] =>
    named.map(wordsOf).reduce((all, words) => all.filter((word) => words.includes(word)));
  const uses = (name: string): boolean =>
    outlines.some(({ globals, settings }) => globals.has(name) || settings.has(name));
  const hasDirective = (file: string): boolean => published.outline(file).directives.length > 0;
  const specifiers = outlines
    .flatMap(({ imports }) => [...imports.keys()])
    .filter((each) => !isRelative(each));
  return {
    conditions: common(({ conditions }) => conditions).filter(
      (each) => asked.has(each) && each !== 'default',
    ),
    variants: common(variantsOf).filter((each) => twins.has(each)),
    specifiers: [...new Set(specifiers)].sort(),
    subpaths,
    undefinedNames: ['__DEV__', '__PROD__', '__TEST__', '__VERSION__', 'import.meta.env'].filter(uses),
    keepsDirectives: reached.some(hasDirective) && !entries.every(({ file }) => hasDirective(file)),
    definesFields:
      outlines.some(({ definesFields }) => definesFields) ||
      (outlines.some(({ hasEmptyFields }) => hasEmptyFields) ? undefined : false),
  };
}

/**
 * Whether CommonJS files take a default import as Node does, and not as Babel does. Either esbuild has marked that,
 * or the source has a default import, and the files neither test `__esModule` nor read the `default` of what they require.
 */
export function importsAsNode(published: PackageCode, { files }: Group, { modules }: Bundle): boolean {
  const texts = files.map((file) => textOf(published.files, file));
  const readsDefault = (text: string): boolean => {
    const owners = [...text.matchAll(/(?<![\w$])([\w$]+)(?:\.default\b|\[['"]default['"]\])/g)].map(
      ([, name]) => name,
    );
    return (
      /\.__esModule\s*[?)&|]|['"]default['"]\s*in\b|require\(['"][^.][^)]*\)\.default\b/.test(text) ||
      [...text.matchAll(/(?<![\w$])([\w$]+)\s*=\s*require\(['"][^.]/g)].some(([, name]) =>
        owners.includes(name),
      )
    );
  };
  return (
    texts.some((text) => /require\([^)]*\),\s*1\)/.test(text)) ||
    ([...modules.values()].some(({ code }) => hasDefaultImport(code)) && !texts.some(readsDefault))
  );
}

/** The last words of those of the package's files that stand beside a file without them, as `a-browser.ts` does beside `a.ts`. */
export function findTwinWords({ files, base }: Comparison): Set<string> {
  const stems = new Set(
    [...files.names()].flatMap(
      (file) => (file.startsWith(base) && /^(.*)\.[cm]?[jt]sx?$/.exec(file)?.[1]) || [],
    ),
  );
  return new Set(
    [...stems].flatMap((stem) =>
      [...stem.matchAll(/[.-](?=[^/]*$)/g)].flatMap(({ index }) =>
        stems.has(stem.slice(0, index)) ? stem.slice(index + 1) : [],
      ),
    ),
  );
}
