import { overridesFor } from '../model/overrides';
import { childLocation, followSymlink, isPeer, nameAndVersion, type Edge } from '../model/package';
import { lockedTree } from '../model/locked-tree';
import type { Project } from '../model/project';
import { isAbsentPlatformPackage, isHardFailure, isMisplacedPeer, unmetEdges } from './locked-edges';
import { comparableLock, lockedRequirements, placeInLock, placesFor } from './locked-requirements';
import { UPDATE_LOCK, type Rule } from './rule';

export const lockUnmetDependency: Rule = {
  code: 'lock-unmet-dependency',
  severity: 'warning',
  explanation:
    "A locked package's own dependency or peer is missing from the lock, or is there at a version that it or an override rules out. Each such package is one finding, however many need it. Peers do not count if the project's .npmrc sets `legacy-peer-deps`.",
  *check(project) {
    const lock = comparableLock(project);
    if (!lock) return;
    // What a manifest declares and the lock lacks has its own finding.
    const reported = new Set(
      lockedRequirements(project)
        .filter(({ entry, requirement }) => !entry && requirement.type !== 'peerOptional')
        .map(({ requirement }) => childLocation('', requirement.name)),
    );

    for (const edge of unmetEdges(project)) {
      const { dependent, requirement, found } = edge;
      const location = found?.location ?? childLocation('', requirement.name);
      const entry = lock.entries.get(dependent.location);
      if (!entry || !isHardFailure(edge) || isAbsentPlatformPackage(lock, edge) || reported.has(location)) {
        continue;
      }
      reported.add(location);

      const override = overridesFor(project.overrides, dependent, requirement).certain;
      const places = override?.path
        ? {
            place: { file: project.members[0].manifest.file, path: override.path, part: 'value' as const },
            related: { place: placeInLock(lock, entry), message: 'Required here' },
          }
        : placesFor(project, lock, entry);
      yield {
        ...places,
        entry: location,
        message: describe(project, lock.fileName, edge, override?.specifier),
        fixes: () => [UPDATE_LOCK],
      };
    }
  },
};

function describe(project: Project, fileName: string, edge: Edge, override: string | undefined): string {
  const { dependent, requirement, found } = edge;
  const need = `${nameAndVersion(dependent)} needs ${isPeer(requirement) ? 'the peer ' : ''}${requirement.name}@${override ?? requirement.specifier}`;
  const held =
    found &&
    nameAndVersion({ name: found.name, version: followSymlink(lockedTree(project), found)?.version });
  const fault = !found ? 'lacks it' : isMisplacedPeer(edge) ? 'gives it a private copy' : `has ${held}`;
  const hint = isPeer(requirement) ? ' If the lock was made with legacy-peer-deps, set that in .npmrc.' : '';
  return `${need}${override ? ' by an override' : ''}, but ${fileName} ${fault}, so an install will change the lock or fail.${hint}`;
}
