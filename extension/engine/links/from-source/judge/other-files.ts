// The files beside the compiled ones: assets that the build only copies, and sources whose edits cannot reach the app.
import { shortDigest } from '../../../../../server/model/disk/home';
import { readRequirements } from '../../../../../server/model/package';
import { join, readJson, type Files } from '../files';
import { JAVASCRIPT } from '../read/entries';
import type { SourceRecipe } from '../recipe';
import { areAlike, type Comparison } from './sort-files';

const NOT_SHIPPED =
  /(^|\/)(__\w+__|tests?|docs?|examples?|website)\/|\.(test|spec|config|stories)[.-]|\.(md|snap)$/;

/** By published path, the source that has the same contents, as `src/look.css` may for `dist/look.css`. */
export function findCopied({ published, files, base }: Comparison, kept: string[]): SourceRecipe['copied'] {
  return Object.fromEntries(
    kept.flatMap((file) => {
      const parts = JAVASCRIPT.test(file) || file.endsWith('package.json') ? [] : file.split('/');
      const places = parts.flatMap((_, index) =>
        ['src', 'source'].map((root) => join(base, root, ...parts.slice(index))),
      );
      const source = places.find(
        (each) => files.has(each) && areAlike(file, files.read(each), published.files.read(file)),
      );
      return source ? [[file, source]] : [];
    }),
  );
}

/** With their digests: the files in the package's source folders, and its siblings' code. Which of them are compiled may change with each save. */
export function findWatched(files: Files, recipe: Omit<SourceRecipe, 'watched'>): SourceRecipe['watched'] {
  const { base, members, manifest, families, carried, copied } = recipe;
  const siblings = new Set(readRequirements(manifest, { withDev: false }).keys());
  for (const name of siblings) {
    const own = Object.hasOwn(members, name)
      ? readJson(files, join(members[name] ?? '', 'package.json'))
      : {};
    for (const each of readRequirements(own, { withDev: false }).keys()) siblings.add(each);
  }
  const theirs = Object.entries(members).flatMap(([name, folder]) =>
    siblings.has(name) && folder ? `${folder}/` : [],
  );
  const sources = families.flatMap(({ entries }) =>
    entries.map(({ source }) => join(`./${source.slice(base.length)}`)),
  );
  const own = [...new Set(['src', 'source', ...sources.map((file) => file.split('/')[0] ?? '')])].map(
    (top) => `${join(base, top)}/`,
  );
  const following = new Set([...carried.map((file) => join(base, file)), ...Object.values(copied)]);
  const isWatched = (file: string): boolean =>
    theirs.some((folder) => file.startsWith(folder))
      ? /\.[cm]?[jt]sx?$/.test(file)
      : own.some((folder) => file.startsWith(folder)) && !following.has(file);
  return Object.fromEntries(
    [...files.names()]
      .filter((file) => isWatched(file) && !NOT_SHIPPED.test(file) && files.has(file))
      .map((file) => [file, shortDigest(files.read(file))]),
  );
}
