// Fills a synced copy from good builds, and from nothing else, so that a failed or half-made build cannot reach the app.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { DECLARATION_MAP } from '../../../../server/model/disk/builds/judge-copies';
import { takeSnapshot } from '../../../../server/model/disk/builds/look';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { listInstalledFiles } from '../../../../server/model/disk/builds/publishable-files';
import { disk } from '../../../../server/model/disk/disk';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { NESTED_MARKER, SYNCED_MARKER } from '../../../../server/model/installed/stored-paths';
import {
  readMarker,
  splitSuffix,
  withSuffix,
  type SyncedCopy,
} from '../../../../server/model/installed/synced-copy';
import type { Snapshot } from '../../../../server/model/links/builds/facts';
import { planDependencies, type CopyDependencies } from '../../../../server/model/links/copy-dependencies';
import { layoutOf } from '../../../../server/model/links/layouts/layout';
import { publishedText, readOutput } from '../../../../server/model/links/output';
import { isLocalFolder } from '../../../../server/model/links/siblings';
import { MANIFEST_NAME, readManifest } from '../../../../server/model/manifests/manifest';
import { findEntry } from '../../../../server/model/manifests/package-entry';
import { oncePer } from '../../../../server/model/once-per';
import { childLocation } from '../../../../server/model/package';
import type { Project } from '../../../../server/model/project/project';
import { asString, parseJson } from '../../../../server/model/text/json';
import { applyEdits, setValue } from '../../../../server/model/text/json-edit';
import { hasCode, type Contents } from '../../disk/move';
import type { Job } from '../../messages';
import { changeNote, readPublishedFile } from '../building/good-builds';
import type { Copy } from './copy-folders';
import { copyChangedFiles, removeOtherFiles, removeOtherSpellings, type Original } from './mirror';
import { withoutPlaceholder } from './placeholder-version';

/** By a package's folder within a copy: the build that this process last filled it from. */
const filled = new Map<string, Snapshot>();

export interface SyncOptions {
  /** All of the project's. Without them, only what differs from the last build is written, and nested packages stay as they are. */
  links?: LinkRecord[];
  /** The link is new, so whatever is in the folder is replaced, built or not. */
  isFresh?: boolean;
}

/** A local package in a copy. One that has had no good build gets only a package.json. */
interface Part {
  inner: string;
  folder: string;
  build?: Snapshot;
}

/** Returns the paths within the copy that were written or removed. */
export async function syncCopy(
  job: Job,
  project: Project,
  link: LinkRecord,
  copy: Copy,
  { links, isFresh }: SyncOptions,
): Promise<string[]> {
  const before = isFresh ? undefined : readMarker(disk, copy.folder);
  const nested = links && planNested(project, link, links, copy, before);
  const siblings = nested
    ? Object.fromEntries([...nested].filter(([, folder]) => isLocalFolder(disk, folder)))
    : (before?.siblings ?? {});
  const parts: Part[] = [];
  for (const [inner, folder] of Object.entries({ '': link.stage, ...siblings })) {
    // While install scripts run, a symlink stands in as a copy of its folder as it is.
    parts.push({ inner, folder, build: link.isSynced ? readNote(folder).good : await takeSnapshot(folder) });
  }
  if (before && parts.some((part) => isBetterKept(copy, part))) return [];

  const mark = (builds: Record<string, string>): unknown => {
    const dependencies = nested ? [...nested.keys()] : before?.dependencies;
    const marker = { path: link.path, dependencies, ...(parts.length > 1 && { siblings }), builds };
    return copyChangedFiles(
      copy.folder,
      new Map([[SYNCED_MARKER, { text: `${JSON.stringify(marker, null, 2)}\n` }]]),
    );
  };
  // The marker is first, so that a folder which a kill leaves half filled is known as ours. It names the builds last.
  if (!before) mark({});
  const changed = nested ? fillNested(project, copy, nested, parts) : [];
  for (const part of parts) {
    const last = [filled.get(path.join(copy.folder, part.inner))].find(
      (each) => each?.id === before?.builds[part.inner],
    );
    try {
      for (const file of fillPackage(link, copy, part, links ? undefined : last)) changed.push(file);
    } catch (error) {
      const note = readNote(part.folder);
      // The package is then built or read again.
      if (hasCode(error, /^EDAMAGED$/) && note.good === part.build) {
        await changeNote(job, part.folder, { good: undefined }, note);
      }
      throw error;
    }
  }
  const manifests = parts.flatMap((part) => copyManifest(project, link, copy, part, changed));
  mark(Object.fromEntries(parts.map(({ inner, build }) => [inner, build?.id ?? ''])));
  return [...changed, ...manifests];
}

/** The real folder for each location within a link's copy, by what the good builds need. */
export function planCopy(
  project: Project,
  link: LinkRecord,
  links: LinkRecord[],
  location: string,
): CopyDependencies {
  return planDependencies(project, link, links, location, (folder) => {
    const good = link.isSynced ? readNote(folder).good : undefined;
    return good && manifestOf(good);
  });
}

const manifestOf = oncePer(({ manifest }: Snapshot) => parseJson({ path: '', text: manifest }).value);

/** Undefined when the copy has packages that the clone has lost, as after `git clean`. It then keeps all that it has. */
function planNested(
  project: Project,
  link: LinkRecord,
  links: LinkRecord[],
  { folder, location }: Copy,
  before: SyncedCopy | undefined,
): Map<string, string> | undefined {
  const { nested, missing } = planCopy(project, link, links, location);
  const had = before?.dependencies ?? [];
  const isWhole = (): boolean =>
    had.every((inner) => disk.files.kind(path.join(folder, inner, layoutOf(project).nestedSign)));
  return missing.some((name) => had.includes(childLocation('', name))) && isWhole() ? undefined : nested;
}

/** A copy that an earlier release made may be all that is left of the last good build. */
function isBetterKept({ folder }: Copy, { inner, build }: Part): boolean {
  const present = (!build || build.lacks) && readManifest(disk, path.join(folder, inner));
  return !!present && !!findEntry(disk, present).file;
}

/** Copies the installed packages among `nested`, and removes from the copy's node_modules whatever is not planned. */
function fillNested(project: Project, copy: Copy, nested: Map<string, string>, parts: Part[]): string[] {
  const files = new Map<string, Original>();
  for (const [inner, folder] of nested) {
    if (layoutOf(project).nestedSign === NESTED_MARKER) files.set(`${inner}/${NESTED_MARKER}`, { text: '' });
    for (const file of isLocalFolder(disk, folder) ? [] : listInstalledFiles(folder)) {
      files.set(`${inner}/${file}`, { source: path.join(folder, file) });
    }
  }
  removeOtherSpellings(copy.folder, [...files.keys()]);
  const kept = new Set([...files.keys(), ...parts.flatMap(filesOf), SYNCED_MARKER]);
  // The copy's own files are left to `fillPackage`.
  for (const name of disk.files.names(copy.folder)) if (name !== 'node_modules') kept.add(name);
  return [...copyChangedFiles(copy.folder, files), ...removeOtherFiles(copy.folder, kept)];
}

/** With `last`, the files that are the same in that build are taken to be in place. */
function fillPackage(link: LinkRecord, copy: Copy, part: Part, last: Snapshot | undefined): string[] {
  const { inner, folder, build } = part;
  const originals = new Map<string, Original>();
  for (const [file, state] of build?.files ?? []) {
    if (!build || last?.files.get(file)?.digest === state.digest) continue;
    const read = (): Contents => {
      const contents = readPublishedFile(folder, build, [file, state], link.isSynced);
      if (!DECLARATION_MAP.test(file)) return contents;
      const text = leadingToSource(contents.bytes.toString(), path.join(build.folder, file));
      return { ...contents, bytes: Buffer.from(text) };
    };
    originals.set(path.posix.join(inner, file), { read });
  }

  const mayHaveOthers = !last || [...last.files.keys()].some((file) => !build?.files.has(file));
  const own = ['node_modules', SYNCED_MARKER, NESTED_MARKER].map((name) => path.posix.join(inner, name));
  const kept = mayHaveOthers ? [...filesOf(part), ...own] : undefined;
  if (kept) removeOtherSpellings(copy.folder, kept);
  const written = copyChangedFiles(copy.folder, originals);
  const isThere = disk.files.kind(path.join(copy.folder, inner));
  const removed = kept && isThere ? removeOtherFiles(copy.folder, new Set(kept), inner) : [];
  if (build) filled.set(path.join(copy.folder, inner), build);
  return [...written, ...removed];
}

function filesOf({ inner, build }: Part): string[] {
  return [MANIFEST_NAME, ...(build?.files.keys() ?? [])].map((file) => (inner ? `${inner}/${file}` : file));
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
  project: Project,
  link: LinkRecord,
  { folder, place, isVersioned }: Copy,
  { inner, folder: source, build }: Part,
  changed: string[],
): string[] {
  const write = (original: Original): string[] =>
    copyChangedFiles(folder, new Map([[path.posix.join(inner, MANIFEST_NAME), original]]));
  const output = build ? undefined : readOutput(disk, source);
  const built = { path: source, text: build?.manifest ?? (output ? publishedText(disk, output) : '{}') };
  const file = inner === '' ? withoutPlaceholder(project, link, built) : built;
  const version = asString(parseJson(file).value.version) ?? '0.0.0';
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
