// The files that a package.json lets an importer load, and how each is reached.
import { asObject, asString, isObject, type JsonObject } from '../../../../../server/model/text/json';
import { join, readJson, type Files } from '../files';

export interface Entry {
  file: string;
  /** As in `exports`: `.` or `./utils`. A command has none. */
  subpath?: string;
  conditions: string[];
  /** Only a pattern or a deep import reaches it. */
  isIncidental?: boolean;
}

export const JAVASCRIPT = /\.[cm]?js$/;

const ENDINGS = ['', '.js', '.mjs', '.cjs', '.json', '/index.js'];
const FIELDS = ['main', 'module', 'browser', 'react-native'];

/** Those that the manifest names come first. A file may be there several times. */
export function findEntries(files: Files, manifest: JsonObject): Entry[] {
  const entries: Entry[] = [];
  const add = (target: unknown, entry: Omit<Entry, 'file'>): void => {
    const file = typeof target === 'string' && findFile(files, target);
    if (file) entries.push({ ...entry, file });
  };
  const scripts = [...files.names()].filter((file) => JAVASCRIPT.test(file));
  const patterns: Entry[] = [];
  for (const [subpath, mapped] of [...subpathsOf(manifest), ...Object.entries(asObject(manifest.imports))]) {
    for (const { target, conditions } of targetsOf(mapped)) {
      const [before = '', after] = join(target).split('*');
      if (after === undefined) add(target, { subpath, conditions });
      for (const file of after === undefined ? [] : scripts) {
        if (!file.startsWith(before) || !file.endsWith(after ?? '')) continue;
        const part = file.slice(before.length, file.length - (after?.length ?? 0));
        patterns.push({ file, subpath: subpath.replace('*', () => part), conditions, isIncidental: true });
      }
    }
  }
  for (const field of FIELDS) {
    const conditions = field === 'main' ? [] : [field];
    add(manifest[field] ?? (field === 'main' && 'index.js'), { subpath: '.', conditions });
    for (const target of Object.values(asObject(manifest[field]))) add(target, { conditions });
  }
  // Tools that know no `exports` find a subpath by a package.json in its folder.
  for (const file of [...files.names()].filter((each) => each.endsWith('/package.json'))) {
    const [folder, inner] = [join(file, '..'), readJson(files, file)];
    for (const target of FIELDS.flatMap((field) => asString(inner[field]) ?? [])) {
      add(join(folder, target), { subpath: `./${folder}`, conditions: [], isIncidental: true });
    }
  }
  for (const target of [manifest.bin, ...Object.values(asObject(manifest.bin))]) {
    add(target, { conditions: ['node'] });
  }
  const deep = manifest.exports === undefined ? scripts : [];
  return [
    ...entries,
    ...patterns,
    ...deep.map((file) => ({ file, subpath: `./${file}`, conditions: [], isIncidental: true })),
  ];
}

export function subpathsOf({ exports }: JsonObject): [subpath: string, mapped: unknown][] {
  const subpaths = Object.entries(asObject(exports)).filter(([key]) => key.startsWith('.'));
  return subpaths.length > 0 || exports === undefined ? subpaths : [['.', exports]];
}

/** What follows a `node` condition is for other places, and so counts as `browser`. */
export function targetsOf(
  mapped: unknown,
  conditions: string[] = [],
): { target: string; conditions: string[] }[] {
  if (typeof mapped === 'string') return [{ target: mapped, conditions }];
  if (Array.isArray(mapped)) return mapped.flatMap((each) => targetsOf(each, conditions));
  const keys = Object.keys(asObject(mapped));
  return keys.flatMap((key, index) => {
    const implied = keys.slice(0, index).includes('node') && !keys.includes('browser') ? ['browser'] : [];
    return /^types/.test(key) ? [] : targetsOf(asObject(mapped)[key], [...conditions, ...implied, key]);
  });
}

/** The target that Node would take under these conditions, for a key of `exports` or `imports`. */
export function mapSpecifier(
  map: [string, unknown][],
  specifier: string,
  conditions: string[],
): string | undefined {
  const pick = (mapped: unknown): string | undefined => {
    if (!isObject(mapped) && !Array.isArray(mapped)) return asString(mapped);
    const fitting = Object.entries<unknown>(mapped as JsonObject).filter(
      ([key]) => Array.isArray(mapped) || key === 'default' || conditions.includes(key),
    );
    return fitting.map(([, inner]) => pick(inner)).find(Boolean);
  };
  for (const [key, mapped] of map.toSorted(([one], [other]) => other.length - one.length)) {
    const part = matchPattern(key, specifier);
    if (part !== undefined) return pick(mapped)?.replaceAll('*', () => part);
  }
  return undefined;
}

/** What the star stands for. Empty for a pattern without one. */
export function matchPattern(pattern: string, text: string): string | undefined {
  const [before = '', after] = pattern.split('*');
  if (after === undefined) return text === pattern ? '' : undefined;
  const fits = text.startsWith(before) && text.endsWith(after) && text.length >= pattern.length;
  return fits ? text.slice(before.length, text.length - after.length) : undefined;
}

/** As `require` completes a path. */
export function findFile(files: Pick<Files, 'has'>, path: string): string | undefined {
  return ENDINGS.map((ending) => join(`./${path}${ending}`)).find((file) => files.has(file));
}
