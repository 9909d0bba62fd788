// Sorts the published files that can be loaded: written by hand, passing on to others, or built.
import { Fault } from '../faults';
import { join, textOf, type Files } from '../files';
import { findEntries, JAVASCRIPT } from '../read/entries';
import { withoutComments } from '../read/outline';
import type { PackageCode } from '../read/package-code';
import type { SourceRecipe } from '../recipe';
import { findSourcesByPath } from './candidates';

/** A file that a build has made, and that something other than its fellow built files loads. */
export interface BuiltEntry {
  file: string;
  subpaths: string[];
  conditions: string[];
  isIncidental: boolean;
}

export interface Comparison {
  published: PackageCode;
  /** The clone's files, and the package's folder among them. */
  files: Files;
  base: string;
  /** They are those of the release commit, and so have no edits. */
  isRelease: boolean;
}

interface SortedFiles extends Pick<SourceRecipe, 'carried' | 'carriedEntries' | 'wrappers'> {
  built: BuiltEntry[];
  /** Bundles for a script tag. */
  scripts: string[];
}

const BUILT_NAME = /(^|\/)(dist|build|out)\/|\.min\.[cm]?js$/;

export function sortFiles(comparison: Comparison): SortedFiles {
  const { published } = comparison;
  const carried = new Set([...published.files.names()].filter((file) => isWritten(comparison, file)));
  const sorted: SortedFiles = {
    carried: [...carried],
    carriedEntries: {},
    wrappers: [],
    built: [],
    scripts: [],
  };
  const entries = new Map<string, BuiltEntry>();
  const add = (file: string, { subpaths, conditions, isIncidental }: Omit<BuiltEntry, 'file'>): void => {
    const known = entries.get(file) ?? { file, subpaths: [], conditions, isIncidental };
    known.subpaths = [...new Set([...known.subpaths, ...subpaths])];
    known.isIncidental &&= isIncidental;
    entries.set(file, known);
  };
  for (const { file, subpath, conditions, isIncidental = false } of findEntries(
    published.files,
    published.manifest,
  )) {
    if (published.isJavaScript(file)) {
      add(file, { subpaths: subpath ? [subpath] : [], conditions, isIncidental });
    }
  }

  const declared = new Set(entries.keys());
  for (const entry of entries.values()) {
    const { file, isIncidental } = entry;
    // A package may ship sources that only its own tools can read, such as JSX.
    if (carried.has(file) && isIncidental && !isReadable(published, file)) continue;
    const { format, exports, hasLogic } = published.outline(file);
    const targets = published.importsOf(file);
    const isPassing = !carried.has(file) && passesOn(comparison, file, !declared.has(file));
    if (carried.has(file)) sorted.carriedEntries[file] = [...exports];
    else if (isPassing && format === 'esm') {
      sorted.wrappers.push(...targets.map((target) => ({ file, target })));
    } else if (
      isIncidental &&
      hasLogic &&
      (format === 'script' || (format === 'umd' && published.isInModuleScope(file)))
    ) {
      sorted.scripts.push(file);
    } else if (!isPassing) sorted.built.push(entry);
    for (const target of carried.has(file) || isPassing ? targets : []) {
      add(target, { ...entry, subpaths: hasLogic ? [] : entry.subpaths });
    }
  }
  if (sorted.built.length === 0 && Object.keys(sorted.carriedEntries).length === 0) {
    throw new Fault('it has no JavaScript module that can be loaded');
  }
  return sorted;
}

/** Whether a file is published as it was written. A build's output may be committed too, and then edits would miss it. */
function isWritten({ published, files, base, isRelease }: Comparison, file: string): boolean {
  const source = join(base, file);
  if (/(^|\/)(package\.json|\.(npm|git)ignore)$/.test(file) || !files.has(source) || BUILT_NAME.test(file)) {
    return false;
  }
  if (isRelease && !areAlike(file, published.files.read(file), files.read(source))) return false;
  if (!JAVASCRIPT.test(file)) return true;
  if (/^\/\/# sourceMappingURL=/m.test(textOf(published.files, file))) return false;
  const rivals = findSourcesByPath(files, base, file, ['src', 'source', join(file, '..')]).filter(
    (each) => each !== source && /(^|\/)(src|source)\/|\.[cm]?tsx?$/.test(each.slice(base.length)),
  );
  if (rivals.length === 0 || /^(src|source)\//.test(file) || !isReadable(published, file)) return true;
  const imported = published.reach([file]).map((each) => join(base, each));
  return !published.outline(file).hasLogic || rivals.every((each) => imported.includes(each));
}

/** A checkout may change the ends of lines, and publishing may strip comments. */
export function areAlike(file: string, one: Buffer, other: Buffer): boolean {
  if (one.equals(other)) return true;
  const [first = '', second = ''] = [one, other].map((bytes) =>
    bytes.toString('latin1').replaceAll('\r\n', '\n'),
  );
  return first === second || (JAVASCRIPT.test(file) && withoutComments(first) === withoutComments(second));
}

/** Whether a file only chooses among others, as by NODE_ENV, or offers a CommonJS file to `import`, or starts a command. */
function passesOn({ published, files, base }: Comparison, file: string, isInner: boolean): boolean {
  const { format, hasLogic, shape } = published.outline(file);
  const targets = published.importsOf(file);
  if (hasLogic || targets.length === 0) return false;
  if (!JAVASCRIPT.test(file)) return true;
  const [own, ...theirs] = [file, ...targets].map(
    (each) => findSourcesByPath(files, base, each, ['src', 'source'])[0],
  );
  // Where each has a source of its own, the passing on is itself written there.
  if (own && theirs.some((each) => each && each !== own)) return false;
  if (format === 'esm') return targets.every((each) => /^(cjs|umd)$/.test(published.outline(each).format));
  return !!shape.isPassedOn || (isInner && targets.length === 1);
}

function isReadable(published: PackageCode, file: string): boolean {
  try {
    return !!published.reach([file]);
  } catch (error) {
    if (error instanceof Fault) return false;
    throw error;
  }
}
