// Brings a synced copy up to date with the folders that it is made from.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import type { LinkRecord } from '../../../../server/model/links/link-records';
import {
  NESTED_MARKER,
  splitSuffix,
  SYNCED_MARKER,
  withSuffix,
} from '../../../../server/model/links/synced-copy';
import { MANIFEST_NAME, readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { isLaidOutAsLocked, type Project } from '../../../../server/model/project';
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
import { isLocalFolder, planDependencies } from '../../../../server/model/links/copy-dependencies';
import { listPublishableFiles } from './publishable-files';

/** Outside node_modules, jest and vitest would run them as the project's own. */
const TEST_FILE = /(^|\/)__(tests|mocks)__\/|\.(test|spec)\.[cm]?[jt]sx?$/;

/**
 * Returns the paths within the copy that were written or removed. `links` are all of the project's; without them, the
 * packages nested in the copy are left as they are.
 */
export async function syncCopy(
  project: Project,
  link: LinkRecord,
  copy: Copy,
  links?: LinkRecord[],
): Promise<string[]> {
  const dependencies = links && planDependencies(project, link, links);
  const packages = new Map([['', readPackageFolder(link.folder)]]);
  const files = new Map<string, Original>();
  if (dependencies) {
    const marker = { path: link.path, dependencies: [...dependencies.keys()] };
    files.set(SYNCED_MARKER, { text: `${JSON.stringify(marker, null, 2)}\n` });
  }
  for (const [inner, folder] of dependencies ?? []) {
    if (!isLaidOutAsLocked(project)) files.set(`${inner}/${NESTED_MARKER}`, { text: '' });
    const local = isLocalFolder(folder) && readManifest(disk, folder);
    if (local) packages.set(inner, local);
    for (const file of local ? [] : listInstalledFiles(folder)) {
      files.set(`${inner}/${file}`, { source: path.join(folder, file) });
    }
  }
  for (const [inner, manifest] of packages) {
    for (const entry of originalsOf(copy, inner, manifest, await listPublishableFiles(manifest))) {
      files.set(...entry);
    }
  }

  const manifests = [...packages.keys()].map((inner) => path.posix.join(inner, MANIFEST_NAME));
  const kept = new Set([
    ...files.keys(),
    ...manifests,
    SYNCED_MARKER,
    ...(dependencies ? [] : ['node_modules']),
  ]);
  removeOtherSpellings(copy.folder, [...files.keys()]);
  const changed = [...copyChangedFiles(copy.folder, files), ...removeOtherFiles(copy.folder, kept)];
  return [
    ...changed,
    ...[...packages].flatMap(([inner, manifest]) => copyManifest(copy, inner, manifest, changed)),
  ];
}

/** The quick way, for saved files of the package at `inner` within the copy. Returns the paths that were written. */
export function copySavedFiles(copy: Copy, inner: string, manifest: Manifest, files: string[]): string[] {
  const changed = copyChangedFiles(copy.folder, originalsOf(copy, inner, manifest, files));
  return [...changed, ...copyManifest(copy, inner, manifest, changed)];
}

function originalsOf(
  { place }: Copy,
  inner: string,
  manifest: Manifest,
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
      .map((file) => [
        path.posix.join(inner, file),
        { source: path.join(manifest.folder, file), isCommand: commands.has(file) },
      ]),
  );
}

/** It is written last, so that a tool which sees a new version finds the new files. */
function copyManifest(
  { folder, place, isVersioned }: Copy,
  inner: string,
  manifest: Manifest,
  changed: string[],
): string[] {
  const write = (original: Original): string[] =>
    copyChangedFiles(folder, new Map([[path.posix.join(inner, MANIFEST_NAME), original]]));
  const { file, version = '0.0.0', problem } = manifest;
  if (!isVersioned || problem) return write({ source: file.path });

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
