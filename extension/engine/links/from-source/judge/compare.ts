// Compares a compiled family with its published files, without running either.
import { isBuiltin } from 'node:module';
import { oncePer } from '../../../../../server/model/once-per';
import { readRequirements } from '../../../../../server/model/package';
import { someOf } from '../../../../../server/rules/some-of';
import type { Bundle } from '../compile/bundle';
import { isRelative, join, packageNameOf, readJson, textOf } from '../files';
import type { Outline } from '../read/outline';
import { PackageCode } from '../read/package-code';
import type { Esbuild } from '../esbuild';
import type { Family } from '../recipe';
import { HELPER_PACKAGE, isHelperWord, isStandardGlobal, wordsIn } from './helper-words';
import { NODE_ENV, outlineAs } from './mode';
import type { Comparison } from './sort-files';

export interface Difference {
  /** A clause. */
  reason: string;
  /** The published entry that may have been given the wrong source. */
  entry?: string;
  /** A production build may rightly differ so. */
  isInContents?: boolean;
}

interface Sides extends Comparison {
  family: Family;
  /** The family's published files. */
  reached: string[];
  bundled: Bundle;
  /** The globals that any published file uses. */
  knownGlobals: Set<string>;
}

/** The share of the compiled properties that the published files may lack. */
const MAX_SURPLUS = 0.15;
const OWN_PLACE = /^(__dirname|__filename|import\.meta\.(url|dirname|filename|resolve))$/;

export async function findDifference(esbuild: Esbuild, sides: Sides): Promise<Difference | undefined> {
  const grave = findOtherExports(sides) ?? findOtherSurroundings(sides) ?? findOtherOrder(sides);
  if (grave) return grave;
  const reason = findOtherImports(sides) ?? (await findLostWords(esbuild, sides)) ?? findSurplus(sides);
  return reason ? { reason, isInContents: true } : undefined;
}

const codeOf = oncePer(
  ({ modules }: Bundle) =>
    new PackageCode({
      names: () => modules.keys(),
      has: (file) => modules.has(file),
      read: (file) => Buffer.from(modules.get(file)?.code ?? ''),
    }),
);

function outlinesOf({ published, reached, bundled }: Sides): { theirs: Outline[]; ours: Outline[] } {
  return {
    theirs: reached.map((file) => published.outline(file)),
    ours: [...bundled.modules.keys()].map((name) => codeOf(bundled).outline(name)),
  };
}

function findOtherExports(sides: Sides): Difference | undefined {
  const { published, family, bundled } = sides;
  const names = [...bundled.modules.keys()];
  for (const [index, { file, source, shape }] of family.entries.entries()) {
    const [theirs, ours] = [published.exportsOf(file), codeOf(bundled).exportsOf(names[index] ?? '')];
    const differs = (reason: string): Difference => ({ reason, entry: file });
    const isExact = family.format === 'esm';
    const reached = published.reach([file]).map((each) => published.outline(each));
    const isMentioned = (name: string): boolean =>
      reached.some(({ properties, strings }) => properties.has(name) || strings.has(name));
    // The names on a value that replaces `module.exports` may be that value's own.
    const isOnValue = (name: string): boolean =>
      !!shape?.attached &&
      ours.names.has('default') &&
      outlinesOf(sides).ours.some(({ properties }) => properties.has(name));
    const lost = [
      ...[...theirs.names].filter(
        (name) => !ours.names.has(name) && name !== '__esModule' && !isOnValue(name),
      ),
      ...[...theirs.stars].filter((each) => !ours.stars.has(each)).map((each) => `all of ${each}`),
    ];
    if (lost.length > 0 && (isExact || ours.stars.size === 0)) {
      return differs(`${file} exports ${someOf(lost)}, and ${source} does not`);
    }
    const added = [...ours.names].filter(
      (name) =>
        !theirs.names.has(name) &&
        (isExact || !(isMentioned(name) || (name === 'default' && shape?.attached))),
    );
    if (added.length > 0) return differs(`${source} exports ${someOf(added)}, and ${file} does not`);
  }
  return undefined;
}

/** What the code expects of the place where it runs. */
function findOtherSurroundings(sides: Sides): Difference | undefined {
  const { published, family, bundled, knownGlobals } = sides;
  const { theirs, ours } = outlinesOf(sides);
  const { file: first = '' } = family.entries[0] ?? {};
  const used = [...new Set(ours.flatMap(({ globals, settings }) => [...globals, ...settings]))];
  const place = used.find((name) => OWN_PLACE.test(name));
  if (place) return { reason: `it finds files by ${place}, and compiling moves its code` };

  const isInFamily = (name: string): boolean =>
    theirs.some(({ globals, settings }) => globals.has(name) || settings.has(name));
  const isKnown = (name: string): boolean =>
    name === 'require'
      ? family.format === 'esm' && isInFamily(name)
      : name.includes('.')
        ? isInFamily(name)
        : knownGlobals.has(name) || isStandardGlobal(name);
  const unknown = used.filter((name) => !isKnown(name));
  if (unknown.length > 0) {
    return { reason: `its source uses ${someOf(unknown)}, which its build replaces in ${first}` };
  }

  const names = [...bundled.modules.keys()];
  for (const [index, { file, directives }] of family.entries.entries()) {
    const [before, after] = [published.reach([file]), codeOf(bundled).reach([names[index] ?? ''])];
    const builtinsOf = (code: PackageCode, files: string[]): string[] =>
      files.flatMap((each) => [...code.outline(each).imports.keys()].filter(isBuiltin));
    const used = builtinsOf(published, before);
    const builtin = builtinsOf(codeOf(bundled), after).find((each) => !used.includes(each));
    if (builtin) return { reason: `its source imports ${builtin}, and ${file} does without` };
    const kept = [...directives, ...after.flatMap((each) => bundled.modules.get(each)?.directives ?? [])];
    const lost = before
      .flatMap((each) => published.outline(each).directives)
      .find((each) => !kept.includes(each));
    if (lost && directives.length === 0) {
      return { reason: `its build adds "${lost}" to a file that ${file} imports` };
    }
  }
  return undefined;
}

/** A module that is published as a file of its own runs before the imports that follow it. Bundled, it would run after them. */
function findOtherOrder({ published, reached, bundled }: Sides): Difference | undefined {
  const modules = [...bundled.modules.values()];
  if (modules.length === 1 && modules[0]?.externals.length === 0) return undefined;
  const stemOf = (file: string): string => file.replace(/^.*\/(?!index\.)|\.\w+$/g, '');
  const stems = new Set(bundled.inputs.map(stemOf));
  for (const file of reached) {
    const early = published
      .outline(file)
      .earlyEffects.map((each) => published.resolve(file, each))
      .find((each) => each && stems.has(stemOf(each)));
    if (early) {
      return {
        reason: `${file} runs ${early} before its other imports, and bundling would change that order`,
      };
    }
  }
  return undefined;
}

/** Whether compiling has made class fields without a value, where the build has dropped them, as Babel does. */
export function hasSurplusFields(published: PackageCode, reached: string[], bundled: Bundle): boolean {
  const ours = [...bundled.modules.keys()].map((name) => codeOf(bundled).outline(name));
  return (
    ours.some(({ hasEmptyFields }) => hasEmptyFields) &&
    !reached.some((file) => published.outline(file).hasEmptyFields)
  );
}

function findOtherImports(sides: Sides): string | undefined {
  const { manifest } = sides.published;
  const [theirs, ours] = Object.values(outlinesOf(sides)).map((outlines) =>
    outlines.flatMap(({ imports }) => [...imports.keys()].filter((each) => !isRelative(each))),
  ) as [string[], string[]];
  const { file: first = '' } = sides.family.entries[0] ?? {};
  const added = ours.find((each) => !theirs.includes(each));
  if (added) {
    return readRequirements(manifest, { withDev: false }).has(packageNameOf(added))
      ? `its source imports ${added}, and ${first} does not`
      : `its build takes in ${added}, which is not among its dependencies`;
  }
  // A build may keep an import that is only used for its types.
  const isForTypes = (specifier: string): boolean =>
    sides.bundled.inputs.some(
      (file) =>
        /\.[cm]?tsx?$/.test(file) &&
        textOf(sides.files, file).replaceAll('"', "'").includes(`from '${specifier}'`),
    );
  const lost = theirs.find(
    (each) =>
      !ours.includes(each) &&
      !HELPER_PACKAGE.test(each) &&
      packageNameOf(each) !== manifest.name &&
      !isForTypes(each),
  );
  if (lost) return `${first} imports ${lost}, and its source does not`;
  const asset = sides.reached
    .flatMap((file) => [...sides.published.outline(file).imports.keys()])
    .find((each) => isRelative(each) && /\.(?![cm]?js$|json$)(s?css|less|svg|png|wasm|node)$/.test(each));
  return asset && `${first} imports ${asset}, which its build makes`;
}

/** A build may leave features out, or the entry may be a smaller one than was guessed. A bundler's own pruning takes far less. */
function findSurplus(sides: Sides): string | undefined {
  // Each build of a source with conditional imports drops the branches for the others.
  if (readJson(sides.files, join(sides.base, 'package.json')).imports) return undefined;
  const { theirs, ours } = outlinesOf(sides);
  const known = new Set(
    theirs.flatMap(({ properties, strings, exports }) => [...properties, ...strings, ...exports]),
  );
  const own = [...new Set(ours.flatMap(({ properties }) => [...properties]))].filter(
    (each) => !isHelperWord(each),
  );
  const added = own.filter((each) => !known.has(each));
  if (added.length <= MAX_SURPLUS * own.length || added.length < 3) return undefined;
  return `its source has much that ${sides.family.entries[0]?.file} lacks, such as ${someOf(added)}`;
}

/** A build that injects code, renames properties or swaps a module leaves words that the source does not have. */
async function findLostWords(esbuild: Esbuild, sides: Sides): Promise<string | undefined> {
  const { published, files, reached, family, bundled } = sides;
  const { ours } = outlinesOf(sides);
  const known = new Set([
    ...bundled.inputs.flatMap((file) => wordsIn(textOf(files, file))),
    ...ours.flatMap(({ strings, properties }) => [...strings, ...properties].flatMap(wordsIn)),
    // Chunks export to each other by names that the bundler has made up.
    ...reached.flatMap((file) =>
      family.entries.some((each) => each.file === file) ? [] : [...published.outline(file).exports],
    ),
  ]);
  const isLost = (text: string): boolean =>
    wordsIn(text).some((word) => !known.has(word) && !isHelperWord(word));
  const version = String(published.manifest.version);
  const hasVersion = (outline: Outline): boolean =>
    [...outline.strings].some((each) => each.includes(version));
  const lossIn = (file: string, outline: Outline): string | undefined => {
    const [strings, properties] = [
      [...outline.strings].filter(isLost),
      [...outline.properties].filter(isLost),
    ];
    if (hasVersion(outline) && !ours.some(hasVersion)) strings.push(version);
    const [longest] = strings.sort((one, other) => other.length - one.length);
    if (longest) {
      return `${file} has text that its source does not: ${JSON.stringify(longest.trim().slice(0, 40))}`;
    }
    return properties.length > 0
      ? `${file} has properties that its source does not: ${someOf(properties)}`
      : undefined;
  };

  for (const file of reached) {
    let loss = lossIn(file, published.outline(file));
    if (loss && published.outline(file).settings.has(NODE_ENV)) {
      loss = lossIn(file, await outlineAs(esbuild, 'development', textOf(published.files, file)));
    }
    if (loss) return loss;
  }
  return undefined;
}
