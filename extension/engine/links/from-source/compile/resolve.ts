// Where an import in the source leads: to another source file, or to a package that stays an import.
import { isBuiltin } from 'node:module';
import { readRequirements } from '../../../../../server/model/package';
import { asObject } from '../../../../../server/model/text/json';
import { isRelative, join, packageNameOf, readJson, type Files } from '../files';
import { mapSpecifier, matchPattern } from '../read/entries';
import type { TsConfig } from '../read/tsconfig';
import type { Conventions, SourceRecipe } from '../recipe';

export type Resolved = { file: string } | { specifier: string } | undefined;

const SOURCE_EXTENSIONS = ['.ts', '.tsx', '.mts', '.js', '.jsx', '.mjs', '.cts', '.cjs'];
export const SOURCE_EXTENSION = /\.[cm]?[jt]sx?$/;
const SPECIFIER_ENDINGS = ['', '.js', '.mjs', '.cjs', '/index.js', '/index.mjs', '/index.cjs'];

export function resolverFor(
  files: Files,
  { base, manifest }: Pick<SourceRecipe, 'base' | 'manifest'>,
  { conditions, variants, specifiers, subpaths }: Conventions,
  { paths, baseUrl }: TsConfig,
): (importer: string, specifier: string) => Resolved {
  const own = readJson(files, join(base, 'package.json'));
  const dependencies = readRequirements(manifest, { withDev: false });
  const replacements = new Map(
    Object.entries(conditions.includes('browser') ? asObject(own.browser) : {}).flatMap(([from, to]) =>
      typeof to === 'string' && isRelative(to) ? [[join(base, from), join(base, to)]] : [],
    ),
  );

  const toFile = (path: string, importer: string): Resolved => {
    const found = findSource(files, path);
    if (!found) return undefined;
    const stem = found.replace(SOURCE_EXTENSION, '');
    const twins = variants.flatMap((variant) => [`${stem}.${variant}`, `${stem}-${variant}`]);
    const twin = replacements.get(found) ?? twins.map((each) => findSource(files, each)).find(Boolean);
    const file = twin && twin !== importer ? twin : found;
    const specifier = specifiers.find((each) => subpaths[each] === file);
    return specifier ? { specifier } : { file };
  };

  const resolve = (importer: string, specifier: string): Resolved => {
    if (isRelative(specifier)) return toFile(join(importer, '..', specifier), importer);
    const bare = specifier.replace(/^node:/, '');
    const spelled = [specifier, ...(isBuiltin(specifier) ? [bare, `node:${bare}`] : [])]
      .flatMap((each) => SPECIFIER_ENDINGS.map((ending) => each + ending))
      .find((each) => specifiers.includes(each));
    if (spelled) return { specifier: spelled };
    if (dependencies.has(packageNameOf(specifier))) return { specifier };

    const imported = mapSpecifier(Object.entries(asObject(own.imports)), specifier, [
      ...conditions,
      'import',
    ]);
    if (imported && !isRelative(imported)) return { specifier: imported };
    const aliases = paths.flatMap(([pattern, targets]) => {
      const part = matchPattern(pattern, specifier);
      return part === undefined ? [] : targets.map((target) => target.replace('*', () => part));
    });
    const places = [
      imported && join(base, imported),
      ...aliases,
      subpaths[specifier],
      baseUrl !== undefined && !isBuiltin(specifier) && join(baseUrl, specifier),
    ];
    const found = places.map((place) => place && toFile(place, importer)).find(Boolean);
    return found || (/^(#|[@~]\/|\/)/.test(specifier) ? undefined : { specifier });
  };
  return resolve;
}

/** TypeScript lets `./a.js` mean `./a.ts`, which then comes first. A declaration file has no code. */
export function findSource(files: Pick<Files, 'has'>, path: string): string | undefined {
  const typed = /\.[cm]?jsx?$/.test(path)
    ? [path.replace(/js(x?)$/, 'ts$1'), path.replace(/\.js$/, '.tsx')]
    : [];
  const completed = [path, join(path, 'index')].flatMap((stem) =>
    SOURCE_EXTENSIONS.map((each) => stem + each),
  );
  return [...typed, path, ...completed, `${path}.json`].find((file) => files.has(file));
}
