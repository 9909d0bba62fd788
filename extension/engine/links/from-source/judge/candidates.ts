// The source files that a built entry may have been made from, the likeliest first. The comparison decides among them.
import { asString, asStrings } from '../../../../../server/model/text/json';
import { findSource } from '../compile/resolve';
import { join, readJson, type Files } from '../files';
import { subpathsOf, targetsOf } from '../read/entries';
import { findTsConfig } from '../read/tsconfig';
import type { BuiltEntry, Comparison } from './sort-files';

const ROOTS = ['src', 'source', 'lib', ''];
const OUTPUT_FOLDER =
  /^(dist.*|build|out|lib|_?[ce]?(js|sm)|mjs|commonjs|es(m?\d*|next)|umd|module|modern|legacy|browser|node|development|production)$/;
const IS_CODE = /(?<!\.d)\.[cm]?[jt]sx?$/;
const IS_BUILT = /(^|\/)(dist|build|out|node_modules)\/|\.min\.[cm]?js$/;

/** A file that other built files import may be a chunk, so only its path counts for it. */
export function findCandidates(comparison: Comparison, entry: BuiltEntry, mayBeChunk: boolean): string[] {
  const { published, files, base } = comparison;
  const { rootDir } = findTsConfig(files, base, {});
  const configured =
    rootDir !== undefined && `${rootDir}/`.startsWith(base && `${base}/`) ? rootDir.slice(base.length) : '';
  const roots = [...new Set([join(`./${configured}`) || 'src', ...ROOTS])];
  const byPath = findSourcesByPath(files, base, entry.file, roots);
  const own = readJson(files, join(base, 'package.json'));
  const named = mayBeChunk ? [] : entry.subpaths.map((each) => join(each).replace(/\.[cm]?js$/, ''));
  const isMain =
    !mayBeChunk && (entry.isIncidental || named.some((name) => !name || OUTPUT_FOLDER.test(name)));
  const shortName = asString(published.manifest.name)?.replace(/^@.*\/|[.-]js$/g, '') ?? '';

  const declared = [own, published.manifest].flatMap((manifest) => [
    ...subpathsOf(manifest)
      .filter(([subpath]) => entry.subpaths.includes(subpath))
      .flatMap(([, mapped]) => targetsOf(mapped))
      .filter(({ target, conditions }) => /source/.test(conditions.join()) || /\.[cm]?tsx?$/.test(target))
      .map(({ target }) => target),
    ...(named.includes('') ? asStrings([manifest.source]) : []),
  ]);
  const bySubpath = named.flatMap((name) =>
    name ? [...roots.map((root) => join(root, name)), `${name}/src`] : [],
  );
  const mains = isMain
    ? roots.flatMap((root) => ['index', shortName, 'main'].map((name) => join(root, name)))
    : [];
  const inPackage = (places: string[]): string[] =>
    places.flatMap((place) => findSource(files, join(base, place)) ?? []);
  const all = [
    ...inPackage(declared),
    ...byPath.filter((each) => !/(^|\/)index\.\w+$/.test(each) || named.length === 0 || named.includes('')),
    ...inPackage(bySubpath),
    ...byPath,
    ...inPackage(mains),
    ...(mayBeChunk ? [] : inPackage(lastInSourceMap(comparison, entry.file))),
  ];
  const isSource = (file: string): boolean =>
    IS_CODE.test(file) && !IS_BUILT.test(file.slice(base.length)) && file !== join(base, entry.file);
  return [...new Set(all.filter(isSource).flatMap((file) => [...twinsOf(files, file, entry), file]))];
}

/** `dist/esm/react/utils.min.js` may be `src/react/utils.ts`. `roots` are the package's folders to look in. */
export function findSourcesByPath(files: Files, base: string, file: string, roots: string[]): string[] {
  const folders = file.split('/');
  const words = (folders.pop() ?? '').replace(/\.[cm]?js$/, '').split('.');
  const names = words.map((_, index) => words.slice(0, words.length - index).join('.'));
  const first = folders.findIndex((each) => OUTPUT_FOLDER.test(each));
  const tails = [folders, folders.slice(first + 1), folders.filter((each) => !OUTPUT_FOLDER.test(each))].map(
    (each) => each.join('/'),
  );
  const places = [
    ...tails.flatMap((tail) => roots.map((root) => join(root, tail))),
    ...(first > 0 ? [folders.with(first, 'src').join('/')] : []),
  ];
  return [
    ...new Set(
      names.flatMap((name) => places.flatMap((place) => findSource(files, join(base, place, name)) ?? [])),
    ),
  ];
}

/** The words that tell one build of an entry from another, such as `browser` or `cjs`. */
export function variantsOf({ file, conditions }: BuiltEntry): string[] {
  const words = [
    ...conditions,
    ...file
      .split(/[/.]/)
      .slice(0, -1)
      .filter((each) => OUTPUT_FOLDER.test(each)),
  ];
  const formats = words.flatMap(
    (each) => ({ require: ['cjs'], commonjs: ['cjs'], import: ['esm'] })[each] ?? [],
  );
  const isVariant = (word: string): boolean =>
    !/^(default|import|require|module|[ce]?(js|sm)|lib|build|out)$/.test(word);
  return [...new Set([...words.filter(isVariant), ...formats])];
}

function twinsOf(files: Files, file: string, entry: BuiltEntry): string[] {
  const stem = file.replace(IS_CODE, '');
  return variantsOf(entry)
    .flatMap((variant) => [`${stem}.${variant}`, `${stem}-${variant}`])
    .flatMap((each) => findSource(files, each) ?? []);
}

/** A bundler writes the entry after what it imports. */
function lastInSourceMap({ published }: Comparison, file: string): string[] {
  const last = asStrings(readJson(published.files, `${file}.map`).sources).at(-1);
  return last === undefined ? [] : [join(file, '..', last)];
}
