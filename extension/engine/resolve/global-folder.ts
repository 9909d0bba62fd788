// npm's global folder has no lock, and its commands and manuals go outside node_modules, so Arborist installs there as it
// does for npm. Scripts are left to us, to hold those that have not been approved.
import Arborist, { type Diff, type Node } from '@npmcli/arborist';
import type { NpmLock } from '../../../server/model/managers/npm/npm-lock';
import { parseNpmLock } from '../../../server/model/managers/npm/read-lock';
import type { Project } from '../../../server/model/project/project';
import type { NpmOptions } from '../npm/configuration';
import { flatLockOf } from './resolve';

interface GlobalChange {
  /** What is installed now, in the form of a lock. */
  lock: NpmLock;
  diffs: { action: Diff['action']; location: string }[];
}

export async function reifyGlobally(project: Project, npm: NpmOptions): Promise<GlobalChange> {
  const options = { ...npm, path: project.root, ignoreScripts: true };
  const arborist = new Arborist(options);
  const tree = await arborist.reify(options);
  const diffs = [...(arborist.diff?.children ?? [])];
  for (const diff of diffs) diffs.push(...diff.children);
  return {
    lock: asLock(project, tree, options),
    diffs: diffs.map(({ action, ideal, actual }) => ({
      action,
      location: (ideal ?? actual)?.location ?? '',
    })),
  };
}

export async function readGlobalFolder(project: Project, npm: NpmOptions): Promise<NpmLock> {
  return asLock(project, await new Arborist({ ...npm, path: project.root }).loadActual(), npm);
}

function asLock({ host, root }: Project, tree: Node, options: NpmOptions): NpmLock {
  const text = flatLockOf(tree, [...tree.inventory.values()], {
    ...options,
    omitLockfileRegistryResolved: false,
  });
  return parseNpmLock(host.platform, root, { path: root, text }, '');
}
