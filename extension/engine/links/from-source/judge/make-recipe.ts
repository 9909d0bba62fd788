// Finds how the published package is made from its source, and proves that by compiling it. Throws a Fault where it cannot.
import { shortDigest } from '../../../../../server/model/disk/home';
import { readRequirements } from '../../../../../server/model/package';
import { asString } from '../../../../../server/model/text/json';
import type { Bench } from '../compile/bundle';
import { Compiler } from '../compile/compiler';
import { Fault } from '../faults';
import { isRelative, join, readJson } from '../files';
import { loadingFields, type Family, type SourceRecipe } from '../recipe';
import { findCandidates } from './candidates';
import { findDifference, type Difference } from './compare';
import { findConventions, findTwinWords, formatOf, groupEntries, type Group } from './conventions';
import { findFixedMode, modeInNames } from './mode';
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
}

const NOT_COMPILED = /\.(s?css|less|d\.[cm]?ts)$/;
const NOT_SHIPPED = /(^|\/)(__\w+__|tests?|docs?|examples?|website)\/|\.(test|spec|config)\./;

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
  const recipe: SourceRecipe = {
    ...bench.recipe,
    ...sorted,
    carried,
    kept: [...published.files.names()].filter(
      (file) => !replaced.has(file) && !isCarried.has(file) && file !== 'package.json',
    ),
    families,
    imported: findImported(comparison, [...reached, ...Object.keys(sorted.carriedEntries)]),
    loading: loadingFields(readJson(files, join(base, 'package.json'))),
    unused: findUnused(bench, new Set(carried.map((file) => join(base, file)))),
  };
  return { recipe, scripts };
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
        const mode = await findFixedMode(
          compiler.bench.esbuild,
          published,
          group,
          await compiler.bundle(sources, family.conventions),
        );
        family = { ...family, conventions: { ...family.conventions, mode } };
        const bundled = await compiler.bundle(sources, family.conventions);
        const modules = [...bundled.modules.values()];
        const entries = family.entries.map((entry, index) => ({
          ...entry,
          exports: modules[index]?.exports ?? [],
        }));
        const sides = { ...comparison, family, reached: group.files, bundled, knownGlobals };
        return {
          group,
          family: { ...family, entries },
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
        const family = { format: formatOf(published, group), isStrict, entries, conventions };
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

function findUnused(
  { files, recipe: { base, members, manifest } }: Bench,
  carried: Set<string>,
): SourceRecipe['unused'] {
  const siblings = new Set(readRequirements(manifest, { withDev: false }).keys());
  for (const name of siblings) {
    const folder = Object.hasOwn(members, name) ? members[name] : undefined;
    const own = folder === undefined ? {} : readJson(files, join(folder, 'package.json'));
    for (const each of readRequirements(own, { withDev: false }).keys()) siblings.add(each);
  }
  const folders = Object.entries(members).flatMap(([name, folder]) =>
    siblings.has(name) && folder ? `${folder}/` : [],
  );
  const isUnused = (file: string): boolean =>
    folders.some((folder) => file.startsWith(folder))
      ? /\.[cm]?[jt]sx?$/.test(file)
      : file.startsWith(join(base, 'src')) && NOT_COMPILED.test(file) && !carried.has(file);
  return Object.fromEntries(
    [...files.names()]
      .filter((file) => isUnused(file) && !NOT_SHIPPED.test(file))
      .map((file) => [file, shortDigest(files.read(file))]),
  );
}
