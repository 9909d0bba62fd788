// What our findings see in a lock and Arborist does not, as the hints that make it put them right.
import { isCopiedFolder } from '../../../server/model/lock/lock-entry';
import type { Edge } from '../../../server/model/package';
import type { Project } from '../../../server/model/project';
import { findLeakedLinks } from '../../../server/rules/lock-leaked-link';
import { findChangedTarballs } from '../../../server/rules/lock-tarball-changed';
import { findMismatches } from '../../../server/rules/lock-version-mismatch';
import { findEntriesToRelock } from '../../../server/rules/lock-wrong-source';
import { unmetEdges } from '../../../server/rules/locked-edges';
import { edgeOf } from '../../../server/rules/locked-requirements';
import { findRivalUser, isMistakenByNpm } from '../../../server/rules/npm-verdict';
import { localEntries } from '../../../server/rules/written-specifiers';
import type { NpmOptions } from '../npm/configuration';

export interface LockRepairs {
  /** The locations whose entries Arborist would keep. They are resolved and unpacked afresh. */
  distrusted: string[];
  /** The locations of packages that have an unmet requirement. Below a workspace, Arborist would not look. */
  unmet: string[];
  /** The locations of packages to take from the registry again, at the version that they have. */
  relocked: string[];
}

export const NO_REPAIRS: LockRepairs = { distrusted: [], unmet: [], relocked: [] };

export function findLockRepairs(project: Project, { installLinks }: NpmOptions): LockRepairs {
  const { lock } = project;
  if (!lock) return NO_REPAIRS;
  const unmet = unmetEdges(project);
  // Version 1 has the name of a branch only where Arborist does not read it.
  const isOldCommit = ({ found }: Edge): boolean => lock.version < 2 && !!found?.resolved?.startsWith('git');
  const mistaken = [...findMismatches(project).map(edgeOf), ...unmet].filter(
    (edge) => isOldCommit(edge) || (isMistakenByNpm(project, edge) && !findRivalUser(project, edge)),
  );
  const distrusted = [
    ...findLeakedLinks(project),
    ...findChangedTarballs(project),
    ...(installLinks ? localEntries(lock).filter(isCopiedFolder) : []),
    // Arborist throws when it compares one with a version that it has fetched.
    ...lock.placeholders,
    ...mistaken.flatMap(({ found }) => found ?? []),
  ];
  return {
    distrusted: distrusted.map(({ location }) => location),
    unmet: unmet.map(({ dependent }) => dependent.location),
    relocked: findEntriesToRelock(project).map(({ location }) => location),
  };
}
