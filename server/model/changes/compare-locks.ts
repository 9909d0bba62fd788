// What a project's lock changes against an earlier one. It compares packages, so hoisting is no change.
import type { TextFile } from '../host';
import type { NpmLock } from '../lock/npm-lock';
import { parseNpmLock } from '../managers/npm/read-lock';
import { isOwnFolder, isTopLevel, readRequirements, type Package } from '../package';
import type { Project } from '../project/project';
import { parseJson, type JsonObject } from '../text/json';
import { compareNames } from '../text/name-order';
import { byRisk, type Note, type PackageChange } from './change';
import { Judge } from './judge';
import { LockedPackages } from './locked-packages';
import { orderOf, pairCopies, type Pair } from './pairing';
import { isSameVersion } from './version-index';

/** A project's files at one commit. */
export interface EarlierFiles {
  commit: string;
  lock: TextFile;
  lockName: string;
  manifest?: TextFile;
}

/** A problem is a whole sentence. */
export type Comparison = { changes: PackageChange[]; problem?: undefined } | { problem: string };

/** Why a project has no lock to compare. */
export function describeMissingLock({ npmLock: lock, manager }: Project): string | undefined {
  if (manager.command !== 'npm') {
    return `Lockstep compares npm's lockfiles only, and ${manager.command} installs this project.`;
  }
  if (!lock) return 'This project has no package-lock.json or npm-shrinkwrap.json.';
  return lock.problem && `${lock.fileName} ${lock.problem.description}.`;
}

export function compareLocks(project: Project, lock: NpmLock, files: EarlierFiles, ref: string): Comparison {
  if (lock.file.text === files.lock.text) return { changes: [] };
  const old = parseNpmLock(project.host.platform, project.root, files.lock, files.lockName);
  if (old.problem) return { problem: `At ${ref}, ${old.fileName} ${old.problem.description}.` };

  const workspaces = new Set(project.members.map(({ location }) => location));
  const declared = files.manifest ? parseJson(files.manifest).value : {};
  const earlier = new LockedPackages(old, membersOf(old, declared, workspaces));
  const later = new LockedPackages(lock, membersOf(lock, project.members[0].manifest.value, workspaces));
  const judge = new Judge(project, earlier);

  const changes = pairCopies(earlier, later).flatMap((pair): PackageChange | [] => {
    const { before, after } = pair;
    const notes = judge.notesOn(pair);
    const change = kindOf(pair, notes);
    const [copy, packages] = after ? [after, later] : [before, earlier];
    if (!change || !copy) return [];
    return {
      name: copy.name,
      change,
      from: before?.version,
      to: after?.version,
      through: [...packages.directDependenciesOf(copy)].sort(compareNames),
      notes,
      location: copy.entries[0].location,
    };
  });
  return { changes: changes.sort(byRisk) };
}

/** The root and the workspaces as a lock has them. Version 1 does not list what the root requires, so its manifest does. */
function membersOf(lock: NpmLock, manifest: JsonObject, workspaces: Set<string>): Package[] {
  const requirements = new Map(
    lock.entries.get('')?.requirements ?? readRequirements(manifest, { withDev: true }),
  );
  const folders = [...lock.entries.values()].flatMap(({ name, location, target }) => {
    // A workspace that has since gone is known by a symlink that the root does not ask for.
    const isWorkspace =
      target && isTopLevel(location) && (workspaces.has(target) || !isRequired(lock, requirements, name));
    const folder = isWorkspace && isOwnFolder(target) && lock.entries.get(target);
    if (folder) requirements.set(name, { name, specifier: `file:${target}`, type: 'workspace' });
    return folder || [];
  });
  return [{ location: '', name: '', requirements }, ...folders].map((each) => ({
    ...each,
    edges: undefined,
  }));
}

function isRequired({ entries }: NpmLock, byRoot: Package['requirements'], name: string): boolean {
  return byRoot.has(name) || [...entries.values()].some(({ requirements }) => requirements.has(name));
}

function kindOf({ before, after }: Pair, notes: Note[]): PackageChange['change'] | undefined {
  if (!before || !after) return after ? 'added' : 'removed';
  if (isSameVersion(before, after)) return notes.length > 0 ? 'replaced' : undefined;
  const order = orderOf(before, after);
  return order === 0 ? 'replaced' : order < 0 ? 'upgraded' : 'downgraded';
}
