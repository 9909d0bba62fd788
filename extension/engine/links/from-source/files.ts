// A set of files, by paths with forward slashes: the published package, the working tree, or the release commit.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { listInstalledFiles } from '../../../../server/model/disk/builds/publishable-files';
import type { Source } from '../../../../server/model/links/builds/facts';
import { parseJson, type JsonObject } from '../../../../server/model/text/json';

export interface Files {
  names(): Iterable<string>;
  has(file: string): boolean;
  read(file: string): Buffer;
  /** A digest of the file that is known without reading it. */
  digestOf?(file: string): string | undefined;
}

export function installedFiles(folder: string): Files {
  const names = new Set(listInstalledFiles(folder));
  return {
    names: () => names,
    has: (file) => names.has(file),
    read: (file) => readFileSync(path.join(folder, file)),
  };
}

/** Only what the fingerprint covers can be read, so no change to a compiled file goes unnoticed. */
export function workingFiles({ root, files }: Source): Files {
  return {
    names: () => files.keys(),
    has: (file) => files.has(file),
    read: (file) => readFileSync(path.join(root, file)),
    digestOf: (file) => files.get(file)?.digest.replace(/x$/, ''),
  };
}

/** Empty for a file that is absent or damaged. Comments are allowed, as in a tsconfig.json. */
export function readJson(files: Files, file: string): JsonObject {
  if (!files.has(file)) return {};
  return parseJson({ path: file, text: textOf(files, file) }, { isLenient: true }).value;
}

export function textOf(files: Files, file: string): string {
  return files
    .read(file)
    .toString()
    .replace(/^\uFEFF/, '');
}

/** Without a leading `./`, and empty for the top folder. */
export function join(...parts: string[]): string {
  return path.posix.join(...parts).replace(/^\.$|^\.\/$|\/$/, '');
}

/** How `from` imports `to`. */
export function specifierFor(from: string, to: string): string {
  return path.posix.relative(`/${join(from, '..')}`, `/${to}`).replace(/^(?!\.\.\/)/, './');
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

export function packageNameOf(specifier: string): string {
  return /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? '';
}
