// Has Arborist work out the packages, and returns the new text of the manifests and the lock. Nothing is written.
import path from 'node:path';
import Arborist, { type Node } from '@npmcli/arborist';
import type { NpmLock } from '../../../server/model/managers/npm/npm-lock';
import { npmLockOf } from '../../../server/model/managers/npm/npm-project';
import { parseNpmLock } from '../../../server/model/managers/npm/read-lock';
import { isTarballName } from '../../../server/model/manifests/local-path';
import { splitNameAndRange } from '../../../server/model/manifests/specifier';
import { isOwnInstall, nameAndVersion } from '../../../server/model/package';
import { folderAt } from '../../../server/model/project/project';
import type { ChangeableProject } from '../disk/changeable-project';
import { hasCode } from '../disk/move';
import type { FileEdit } from '../disk/tracked-files';
import type { Job } from '../messages';
import { savesLock, type NpmOptions } from '../npm/configuration';
import { addContents } from './contents';
import { addMissingIntegrity } from './integrity';
import { findLockRepairs, NO_REPAIRS, type LockRepairs } from './lock-repairs';
import { Resolver } from './resolver';
import { seedFromInstalled } from './seed';
import { Shadow } from './shadow';

export interface Question {
  /** With `path`, the specifier ends in that folder or tarball. */
  add?: { specifier: string; path?: string }[];
  /** The declarations that an update moves. The project's manifests have their new versions already. */
  moved?: { name: string; location: string }[];
  /** As `ci`: the lock is taken as it is, and nothing in it is repaired. */
  isClean?: boolean;
  /** Start from what is installed, whatever the lock says, and drop nothing. */
  keepsInstalled?: boolean;
}

export interface Resolution {
  /** In the form of version 3, whichever is saved. */
  lock: NpmLock;
  /** The tracked files to save. */
  edits: FileEdit[];
  /** How many of the lock's entries had no `integrity`, and have one now. */
  addedHashes: number;
  /** Locations whose installed package is not to be kept, although it looks right. */
  distrusted: string[];
  /** By location: the download addresses, which npm's `omit-lockfile-registry-resolved` keeps out of the lock. */
  addresses: Map<string, string>;
  /** As `name@version`: what was asked for, and what the lock lacked. */
  requested: string[];
  unlocked: string[];
}

export async function resolve(
  job: Job,
  project: ChangeableProject,
  npm: NpmOptions,
  question: Question,
): Promise<Resolution> {
  job.emit({ kind: 'progress', message: 'Resolving dependencies' });
  const repairs =
    question.isClean || question.keepsInstalled ? NO_REPAIRS : findLockRepairs(project, npm, question.moved);
  // A linked package that no registry has yet is no reason not to install the rest.
  for (const unpublished: string[] = []; ;) {
    const shadow = new Shadow(project, unpublished);
    try {
      const resolution = await resolveIn(shadow, job, project, npm, question, repairs);
      for (const name of unpublished) {
        const message = `The registry has no version of ${name} that suits, so it is not locked. It loads only through its link.`;
        job.emit({ kind: 'warning', message });
      }
      return resolution;
    } catch (error) {
      if (error instanceof Error) error.message = shadow.withRealPaths(error.message);
      const name = unpublishedName(error, project, repairs);
      const isLinked = project.records.links.some((link) => link.name === name && !link.range);
      if (!name || !isLinked || question.isClean || unpublished.includes(name)) throw error;
      unpublished.push(name);
    } finally {
      shadow.dispose();
    }
  }
}

async function resolveIn(
  shadow: Shadow,
  job: Job,
  project: ChangeableProject,
  npm: NpmOptions,
  { add = [], keepsInstalled = false }: Question,
  repairs: LockRepairs,
): Promise<Resolution> {
  const { root, host } = project;
  const lock = npmLockOf(project);
  const lockFile = lock?.file.path ?? folderAt(project, 'package-lock.json');
  for (const folder of [
    ...project.members.map(({ manifest }) => manifest.folder),
    ...add.flatMap((each) => each.path ?? []),
  ]) {
    shadow.include(folder);
  }
  const seed = (keepsInstalled || !lock) && seedFromInstalled(project, keepsInstalled);
  if (seed) shadow.write(lockFile, seed);
  else if (npm.packageLock !== false && !keepsInstalled) shadow.includeLock(npm.npmVersion);

  const options = {
    ...npm,
    path: shadow.pathOf(root),
    add: add.map((each) =>
      each.path ? each.specifier.slice(0, -each.path.length) + shadow.pathOf(each.path) : each.specifier,
    ),
    prune: !keepsInstalled,
    // Left alone, Arborist would upgrade a version 1 lock. Version 4 is only ever read, as far as it is 3.
    lockfileVersion: npm.lockfileVersion ?? (lock && Math.min(Math.max(lock.version, 1), 3)),
    packageLock: true,
    packageLockOnly: true,
    ignoreScripts: true,
    engineStrict: false,
    dryRun: false,
    installStrategy: npm.installStrategy === 'linked' ? 'hoisted' : npm.installStrategy,
    complete: npm.packageLockOnly,
  };
  const { resolver, tree } = await buildTree(shadow, options, repairs);
  const nodes = (): Node[] => [...tree.inventory.values()].filter((node) => !node.inert || node.version);
  const unlocked = [...tree.inventory.values()]
    .filter((node) => !resolver.isLocked(node))
    .map(nameAndVersion);
  const requested = [...resolver.explicitRequests].flatMap(({ to }) => (to ? nameAndVersion(to) : []));
  if (!npm.packageLockOnly) await addContents(job, project, shadow, tree, npm);
  const addresses = (): Map<string, string> =>
    new Map(
      nodes().flatMap(({ location, resolved }) =>
        resolved?.startsWith('http') ? [[location, resolved]] : [],
      ),
    );

  const saves = savesLock(npm);
  const completed = saves ? await addMissingIntegrity(tree, npm) : [];
  const result = {
    addedHashes: completed.filter(({ location }) => lock?.entries.has(location)).length,
    distrusted: [...repairs.distrusted, ...repairs.relocked],
    addresses: addresses(),
    requested: [...new Set(requested)],
    unlocked,
  };
  const unsaved = saves && options.lockfileVersion !== 1 ? undefined : flatLockOf(tree, nodes(), options);
  if (saves || npm.save !== false) await resolver.reify(options);
  const edits = shadow.changedManifests();
  const before = project.conflictedLock ?? lock?.file.text;
  if (saves) edits.push({ file: lockFile, before, after: shadow.savedLock(lockFile) });
  const file = { path: lockFile, text: unsaved ?? shadow.read(lockFile) };
  return { ...result, edits, lock: parseNpmLock(host.platform, root, file, path.basename(lockFile)) };
}

/** A tarball's own `file:` dependencies are known only once Arborist has read it. They are then included, for another try. */
async function buildTree(
  shadow: Shadow,
  options: NpmOptions,
  repairs: LockRepairs,
): Promise<{ resolver: Resolver; tree: Node }> {
  for (;;) {
    const resolver = Object.assign(new Resolver(options), { repairs });
    const fault = await resolver.buildIdealTree(options).then(
      () => undefined,
      (error: unknown) => error,
    );
    const tree = resolver.idealTree;
    const needed = [...(tree?.inventory.values() ?? [])]
      .flatMap(localPathsIn)
      .map((each) => shadow.withRealPaths(each));
    if (needed.filter((each) => shadow.include(each)).length > 0) continue;
    // The platform check is Arborist's last step, and goes by the Node that we run on. The plan checks by the user's.
    if (!tree || (fault && !hasCode(fault, /^EBADPLATFORM$/))) throw fault;
    resolver.auditReport = null;
    return { resolver, tree };
  }
}

function localPathsIn({ resolved, isLink, edgesOut }: Node): string[] {
  if (isLink || !resolved?.startsWith('file:') || !isTarballName(resolved)) return [];
  const folder = path.dirname(resolved.slice('file:'.length));
  return [...edgesOut.values()].flatMap(({ spec }) =>
    spec.startsWith('file:') ? path.resolve(folder, spec.slice('file:'.length)) : [],
  );
}

export function flatLockOf(tree: Node, nodes: Node[], options: NpmOptions): string {
  const records = nodes.map((node) => [
    node.location,
    Arborist.Shrinkwrap.metaFromNode(node, tree.realpath, options),
  ]);
  const header = {
    name: tree.packageName || tree.name,
    version: tree.version || undefined,
    lockfileVersion: 3,
  };
  return JSON.stringify({ ...header, packages: Object.fromEntries(records) as object });
}

function unpublishedName(
  error: unknown,
  project: ChangeableProject,
  { distrusted }: LockRepairs,
): string | undefined {
  const lock = npmLockOf(project);
  // Arborist sets `requiredBy` on a failure to resolve, and not on one to download.
  const { code, pkgid = '', name, requiredBy } = error as Record<string, string | undefined>;
  if (requiredBy === undefined) return undefined;
  if (code === 'ETARGET' || code === 'ENOVERSIONS') return name;
  // A registry also answers 404 to someone who has lost their login, which must not cost a locked package its entry.
  const absent = splitNameAndRange(pkgid).name;
  const isLocked = [...(lock?.entries.values() ?? [])].some(
    (entry) => entry.name === absent && isOwnInstall(entry.location) && !distrusted.includes(entry.location),
  );
  return code === 'E404' && !isLocked ? absent : undefined;
}
