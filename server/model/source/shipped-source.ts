// Compares the source files in a published package with a commit. It goes by git's ids, so no file of the commit is downloaded.
import { asString, parseJson } from '../text/json';

/** By path from the package's folder: the ids that a file may have in git, with either kind of line ending. */
export type ShippedSource = Map<string, string[]>;

export interface Likeness {
  /** How many of the shipped files the commit has under the same path. */
  compared: number;
  different: string[];
}

/** `tree` has the commit's ids, by path from the package's folder. Built files are not in it, and so do not count. */
export function compareShipped(shipped: ShippedSource, tree: Map<string, string>): Likeness {
  const common = [...shipped].filter(([file]) => tree.has(file));
  return {
    compared: common.length,
    different: common.filter(([file, ids]) => !ids.includes(tree.get(file) ?? '')).map(([file]) => file),
  };
}

/** The originals that a source map holds, each with its path from the map's folder. */
export function sourcesInMap(text: string): [file: string, text: string][] {
  const { sources, sourcesContent, sourceRoot } = parseJson({ path: '', text }).value;
  if (!Array.isArray(sources) || !Array.isArray(sourcesContent)) return [];
  const root = asString(sourceRoot)?.replace(/(?<=[^/])$/, '/') ?? '';
  return sources.flatMap((source, index): [string, string][] => {
    const content = asString(sourcesContent[index]);
    return typeof source === 'string' && content !== undefined ? [[root + source, content]] : [];
  });
}
