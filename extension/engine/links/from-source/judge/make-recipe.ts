// Finds how the published package is made from its source, and proves that by compiling it. Throws a Fault where it cannot.
import { asString } from '../../../../../server/model/text/json';
import type { Bench } from '../compile/bundle';
import { Compiler } from '../compile/compiler';
import { buildNamesIn } from '../compile/printed';
import { Fault } from '../faults';
import { isRelative, join, readJson } from '../files';
import { JAVASCRIPT } from '../read/entries';
import { loadingFields, type Family, type SourceRecipe } from '../recipe';
import { findCandidates } from './candidates';
import { findDifference, hasSurplusFields, type Difference } from './compare';
import {
  findConventions,
  findTwinWords,
  formatOf,
  groupEntries,
  importsAsNode,
  type Group,
} from './conventions';
import { findFixedMode, modeInNames } from './mode';
import { findCopied, findWatched } from './other-files';
import { sortFiles, type BuiltEntry, type Comparison } from './sort-files';

export interface Judged {
  recipe: SourceRecipe;
  /** The files that can be loaded and still stay as published, all of them bundles for a script tag. */
  scripts: string[];
}

interface Attempt {
  group: Group;
  family: Family;
  difference?: Difference;
  buildNames?: string[];
}

export async function makeRecipe(bench: Bench, comparison: Comparison): Promise<Judged> {
  const { published, files, base } = comparison;
  const { built, scripts, ...sorted } = sortFiles(comparison);
  const reached = published.reach(built.map(({ file }) => file));
  const written = reached.find((file) => sorted.carried.includes(file));
  if (written) throw new Fault(`its built files import ${written}, which is published as it is written`);

  const imported = new Set(reached.flatMap((file) => published.importsOf(file)));
  const isUmd = ({ file, isIncidental }: BuiltEntry): boolean =>
    isIncidental && published.outline(file).format === 'umd';
  const candidates = new Map<BuiltEntry, string[]>();
  for (const entry of built) {
    const mayBeChunk = entry.isIncidental && imported.has(entry.file);
    const found = findCandidates(comparison, entry, mayBeChunk);
    if (found.length > 0) candidates.set(entry, found);
    else if (isUmd(entry)) scripts.push(entry.file);
    else if (!mayBeChunk) throw new Fault(`no source file was found for ${entry.file}`);
  }

  const attempts = await tryCandidates(new Compiler(bench), comparison, candidates, reached);
  const families: Family[] = [];
  for (const attempt of attempts) {
    const { group, family, difference } = attempt;
    if (!difference || (difference.isInContents && isProductionTwin(comparison, attempt, attempts))) {
      families.push(family);
    } else if (group.entries.every(isUmd)) scripts.push(...group.files);
    else throw new Fault(difference.reason);
  }

  const replaced = new Set(
    reached.filter((file) => !scripts.includes(file)).flatMap((file) => [file, `${file}.map`]),
  );
  const carried = sorted.carried.filter((file) => !replaced.has(file));
  const isCarried = new Set(carried);
  const kept = [...published.files.names()].filter(
    (file) => !replaced.has(file) && !isCarried.has(file) && file !== 'package.json',
  );
  const blind = reached.find((file) => published.outline(file).importsBlindly);
  const hidden =
    blind &&
    kept.find(
      (file) =>
        JAVASCRIPT.test(file) &&
        !scripts.includes(file) &&
        published.importsOf(file).every((each) => !replaced.has(each)),
    );
  if (hidden) throw new Fault(`${blind} imports by a computed path, which may lead to ${hidden}`);

  const recipe = {
    ...bench.recipe,
    ...sorted,
    carried,
    kept,
    copied: findCopied(comparison, kept),
    families,
    imported: findImported(comparison, [...reached, ...Object.keys(sorted.carriedEntries)]),
    loading: loadingFields(readJson(files, join(base, 'package.json'))),
    buildNames: [...new Set(attempts.flatMap(({ buildNames = [] }) => buildNames))],
  };
  return { recipe: { ...recipe, watched: findWatched(files, recipe) }, scripts };
}

/** Each entry gets its likeliest source, and the next while that differs. A failed attempt keeps its first reason. */
async function tryCandidates(
  compiler: Compiler,
  comparison: Comparison,
  candidates: Map<BuiltEntry, string[]>,
  reached: string[],
): Promise<Attempt[]> {
  const { published } = comparison;
  const groups = groupEntries(published, [...candidates.keys()]);
  const twins = findTwinWords(comparison);
  const knownGlobals = new Set(reached.flatMap((file) => [...published.outline(file).globals]));
  const sourceOf = (entry: BuiltEntry): string => candidates.get(entry)?.[0] ?? '';
  const differences = new Map<string, Promise<Attempt>>();

  const attempt = (group: Group, given: Family): Promise<Attempt> => {
    const judge = async (): Promise<Attempt> => {
      let family = given;
      try {
        const sources = family.entries.map(({ source }) => source);
        // These two show only in what compiling gives.
        const draft = await compiler.bundle(sources, family.conventions);
        const mode = await findFixedMode(compiler.bench.esbuild, published, group, draft);
        const definesFields =
          family.conventions.definesFields && !hasSurplusFields(published, group.files, draft);
        family = { ...family, conventions: { ...family.conventions, definesFields, mode } };
        const bundled = await compiler.bundle(sources, family.conventions);
        const modules = [...bundled.modules.values()];
        const entries = family.entries.map((entry, index) => ({
          ...entry,
          exports: modules[index]?.exports ?? [],
        }));
        const sides = { ...comparison, family, reached: group.files, bundled, knownGlobals };
        return {
          group,
          family: { ...family, entries, importsAsNode: importsAsNode(published, group, bundled) },
          buildNames: modules.flatMap(({ code }) => buildNamesIn(code)),
          difference: await findDifference(compiler.bench.esbuild, sides),
        };
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        return { group, family, difference: { reason: error.describe() } };
      }
    };
    const key = JSON.stringify(given);
    return differences.get(key) ?? (differences.set(key, judge()).get(key) as Promise<Attempt>);
  };

  const first = new Map<Group, Difference>();
  for (;;) {
    const subpaths = findSubpaths(published.manifest.name, [...candidates.keys()], sourceOf);
    const attempts = await Promise.all(
      groups.map(async (group) => {
        const conventions = findConventions(comparison, group, subpaths, twins);
        const entries = group.entries.map((entry) => {
          const { directives, shape, exports } = published.outline(entry.file);
          return { file: entry.file, source: sourceOf(entry), directives, shape, exports: [...exports] };
        });
        const isStrict = group.files.some((file) => published.outline(file).isStrict);
        const family = {
          format: formatOf(published, group),
          isStrict,
          importsAsNode: false,
          entries,
          conventions,
        };
        const made = await attempt(group, family);
        if (!made.difference || conventions.variants.length === 0) return made;
        // A file such as `tree-node.ts` only looks like a variant of `tree.ts`.
        const plain = await attempt(group, { ...family, conventions: { ...conventions, variants: [] } });
        return plain.difference ? made : plain;
      }),
    );
    let hasMore = false;
    for (const made of attempts) {
      const { group, difference } = made;
      if (!difference || (difference.isInContents && isProductionTwin(comparison, made, attempts))) continue;
      if (!first.has(group) || (first.get(group)?.entry && !difference.entry)) first.set(group, difference);
      const suspect = group.entries.find(
        ({ file }) => file === difference.entry || group.entries.length === 1,
      );
      const left = (suspect && candidates.get(suspect)) ?? [];
      if (left.length > 1) hasMore = !!left.shift();
    }
    if (!hasMore) {
      return attempts.map((each) => ({
        ...each,
        difference: each.difference && (first.get(each.group) ?? each.difference),
      }));
    }
  }
}

/** By the specifier that loads it, the source of each of the package's subpaths. */
function findSubpaths(
  name: unknown,
  entries: BuiltEntry[],
  sourceOf: (entry: BuiltEntry) => string,
): Record<string, string> {
  const isPlain = ({ conditions }: BuiltEntry): boolean =>
    conditions.every((each) => /^(import|require|default|module)$/.test(each));
  // The last one counts.
  const ordered = [
    ...entries.filter((each) => !isPlain(each)).reverse(),
    ...entries.filter(isPlain).reverse(),
  ];
  return Object.fromEntries(
    ordered.flatMap((entry) =>
      entry.subpaths.map((subpath) => [join(asString(name) ?? '', subpath), sourceOf(entry)]),
    ),
  );
}

/** A production build has other messages and names, and a UMD file may take in dependencies. The plain build of the same source vouches for each. */
function isProductionTwin({ published }: Comparison, { group, family }: Attempt, all: Attempt[]): boolean {
  const isSpecial =
    (family.conventions.mode ?? modeInNames(group)) === 'production' ||
    group.entries.every(({ file }) => published.outline(file).format === 'umd');
  const traitsOf = ({ entries, conventions }: Family): string =>
    JSON.stringify([
      entries.map(({ source }) => source).sort(),
      conventions.variants,
      conventions.conditions,
    ]);
  return isSpecial && all.some((other) => !other.difference && traitsOf(other.family) === traitsOf(family));
}

function findImported({ published }: Comparison, files: string[]): SourceRecipe['imported'] {
  const imported = new Map<string, string[]>();
  for (const file of files) {
    for (const [specifier, names] of published.outline(file).imports) {
      if (published.resolve(file, specifier)) continue;
      const key = isRelative(specifier) ? join('/', file, '..', specifier) : specifier;
      imported.set(key, [...new Set([...(imported.get(key) ?? []), ...names])]);
    }
  }
  return Object.fromEntries(imported);
}
