// Step 3: brings a synced copy up to date with the folders that it is made from, as they would be published.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import {
  NESTED_MARKER,
  splitSuffix,
  SYNCED_MARKER,
  withSuffix,
} from '../../../../server/model/installed/synced-copy';
import { planDependencies } from '../../../../server/model/links/copy-dependencies';
import {
  findMissingEntry,
  outputOf,
  publishedText,
  readOutput,
  type Output,
} from '../../../../server/model/links/output';
import { isLocalFolder } from '../../../../server/model/links/siblings';
import { MANIFEST_NAME, readManifest } from '../../../../server/model/manifests/manifest';
import { findEntry } from '../../../../server/model/manifests/package-entry';
import { oncePer } from '../../../../server/model/once-per';
import { isLaidOutAsLocked, type Project } from '../../../../server/model/project/project';
import { asString, parseJson } from '../../../../server/model/text/json';
import { applyEdits, setValue } from '../../../../server/model/text/json-edit';
import { readPackageFolder } from '../../disk/package-folder';
import { binsOf } from '../slots/bins';
import type { Copy } from './copy-folders';
import {
  copyChangedFiles,
  listInstalledFiles,
  removeOtherFiles,
  removeOtherSpellings,
  type Original,
} from './mirror';
import { listPublishableFiles } from './publishable-files';

/** Outside node_modules, jest and vitest would run them as the project's own. */
const TEST_FILE = /(^|\/)__(tests|mocks)__\/|\.(test|spec)\.[cm]?[jt]sx?$/;

const textOf = oncePer((output: Output) => publishedText(disk, output));

export interface SyncOptions {
  /** All of the project's. Without them, the packages nested in the copy are left as they are. */
  links?: LinkRecord[];
  /** The link is new, so whatever is in the folder is replaced, built or not. */
  isFresh?: boolean;
}

/** Returns the paths within the copy that were written or removed. */
export async function syncCopy(
  project: Project,
  link: LinkRecord,
  copy: Copy,
  { links, isFresh }: SyncOptions,
): Promise<string[]> {
  const dependencies = links && planDependencies(project, link, links, copy.location).nested;
  const packages = new Map([['', outputOf(disk, readPackageFolder(link.folder))]]);
  const files = new Map<string, Original>();
  for (const [inner, folder] of dependencies ?? []) {
    if (!isLaidOutAsLocked(project)) files.set(`${inner}/${NESTED_MARKER}`, { text: '' });
    const local = isLocalFolder(disk, folder) && readOutput(disk, folder);
    if (local) packages.set(inner, local);
    for (const file of local ? [] : listInstalledFiles(folder)) {
      files.set(`${inner}/${file}`, { source: path.join(folder, file) });
    }
  }
  if (dependencies) {
    const siblings = [...packages].slice(1).map(([inner, { source }]) => [inner, source.folder] as const);
    const marker = {
      path: link.path,
      dependencies: [...dependencies.keys()],
      ...(siblings.length > 0 && { siblings: Object.fromEntries(siblings) }),
    };
    files.set(SYNCED_MARKER, { text: `${JSON.stringify(marker, null, 2)}\n` });
  }
  for (const [inner, manifest] of packages) {
    for (const entry of originalsOf(copy, inner, manifest, await listPublishableFiles(manifest))) {
      files.set(...entry);
    }
  }

  // Asked after the listing, which takes long enough for a build to begin.
  if (
    !isFresh &&
    [...packages].some(([inner, output]) => isBetterKept(path.join(copy.folder, inner), output))
  ) {
    return [];
  }

  const manifests = [...packages.keys()].map((inner) => path.posix.join(inner, MANIFEST_NAME));
  const kept = new Set([
    ...files.keys(),
    ...manifests,
    SYNCED_MARKER,
    ...(dependencies ? [] : ['node_modules']),
  ]);
  removeOtherSpellings(copy.folder, [...files.keys()]);
  // The marker is first, so that a folder which a kill leaves half filled is known as ours.
  const marker = [...files].filter(([file]) => file === SYNCED_MARKER);
  const changed = [
    ...copyChangedFiles(copy.folder, new Map([...marker, ...files])),
    ...removeOtherFiles(copy.folder, kept),
  ];
  return [
    ...changed,
    ...[...packages].flatMap(([inner, manifest]) => copyManifest(copy, inner, manifest, changed)),
  ];
}

/** Whether a package's files are no good for now: its entry is missing, or its build is running or has failed. */
export function isMidBuild(output: Output): boolean {
  const activity = disk.builds?.activityIn(output.source.folder);
  return activity === 'building' || activity === 'failed' || findMissingEntry(disk, output) !== undefined;
}

/** A copy that can be loaded stays as it is through a build, however long that takes. */
function isBetterKept(copied: string, output: Output): boolean {
  const before = readManifest(disk, copied);
  const entry = before && findEntry(disk, before);
  if (!entry?.file) return false;
  return isMidBuild(output) || (output.isStandIn && entry.declared !== findEntry(disk, output).declared);
}

/** The quick way, for saved files of the package at `inner` within the copy. Returns the paths that were written. */
export function copySavedFiles(copy: Copy, inner: string, manifest: Output, files: string[]): string[] {
  const changed = copyChangedFiles(copy.folder, originalsOf(copy, inner, manifest, files));
  return [...changed, ...copyManifest(copy, inner, manifest, changed)];
}

function originalsOf(
  { place }: Copy,
  inner: string,
  manifest: Output,
  files: string[],
): Map<string, Original> {
  const commands = new Set(binsOf(manifest).values());
  const isLeftOut = (file: string): boolean =>
    file === MANIFEST_NAME ||
    file === SYNCED_MARKER ||
    (place === 'project' && inner === '' && TEST_FILE.test(file));
  return new Map(
    files
      .filter((file) => !isLeftOut(file))
      .map((file) => {
        const source = path.join(manifest.folder, file);
        const rewrite = /\.d\.[cm]?ts\.map$/.test(file)
          ? (text: string) => leadingToSource(text, source)
          : undefined;
        return [path.posix.join(inner, file), { source, isCommand: commands.has(file), rewrite }];
      }),
  );
}

/** With this, Go to Definition follows a declaration map to the library's own folder. */
function leadingToSource(text: string, file: string): string {
  const { value, problem } = parseJson({ path: file, text });
  const sourceRoot = asString(value.sourceRoot) ?? '';
  if (problem || sourceRoot.includes('://')) return text;
  return JSON.stringify({
    ...value,
    sourceRoot: path.resolve(file, '..', sourceRoot).replaceAll(path.sep, '/'),
  });
}

/** It is written last, so that a tool which sees a new version finds the new files. */
function copyManifest(
  { folder, place, isVersioned }: Copy,
  inner: string,
  manifest: Output,
  changed: string[],
): string[] {
  const write = (original: Original): string[] =>
    copyChangedFiles(folder, new Map([[path.posix.join(inner, MANIFEST_NAME), original]]));
  const { version = '0.0.0' } = manifest;
  const file = { path: manifest.file.path, text: textOf(manifest) };
  if (!isVersioned) return write(file);

  const textWith = (suffix: string): string =>
    applyEdits(file, [setValue(file, ['version'], withSuffix(version, suffix))]);
  const before = readManifest(disk, path.join(folder, inner));
  const { suffix } = splitSuffix(before?.version);
  // Behind a symlink, the files themselves are watched.
  const isKnownByVersion = place === 'in-place' || inner !== '';
  const hasChanged = isKnownByVersion && changed.some((each) => inner === '' || each.startsWith(`${inner}/`));
  if (suffix && !hasChanged && before?.file.text === textWith(suffix)) return [];
  return write({ text: textWith(randomBytes(6).toString('hex')) });
}
