import { lockedTree } from '../model/locked-tree';
import { edgesOf, nameAndVersion, type Package } from '../model/package';
import { declarationOf } from '../model/project';
import { isAbsentPlatformPackage, isPlatformPackage, unmetEdges } from './locked-edges';
import { comparableLock, lockedRequirements, placesFor } from './locked-requirements';
import { UPDATE_LOCK, type Fix, type Rule } from './rule';
import { someOf } from './some-of';

const COMMON_PLATFORM = /^fsevents$|(darwin|linux)-(x64|arm64)(-gnu|-glibc)?$|(win32|windows)-x64/;
const ADD_THEM: Fix = { ...UPDATE_LOCK, title: 'Add them to the lock, upgrading nothing' };

export const lockMissingPlatform: Rule = {
  code: 'lock-missing-platform',
  severity: 'warning',
  explanation:
    "A package's optional dependencies for other systems, such as its binaries, have no entries, so it breaks there. A few absent ones for uncommon systems are no finding: those were usually never published. The fix adds the entries and upgrades nothing.",
  *check(project) {
    const lock = comparableLock(project);
    if (!lock) return;
    const absent = new Map<Package, string[]>();
    const declared = lockedRequirements(project).map(({ member, requirement, entry }) => ({
      dependent: member,
      requirement,
      found: entry,
    }));
    for (const edge of [
      ...declared.filter(({ requirement }) => requirement.type === 'optional'),
      ...unmetEdges(project),
    ]) {
      if (isAbsentPlatformPackage(lock, edge)) {
        absent.set(edge.dependent, [...(absent.get(edge.dependent) ?? []), edge.requirement.name]);
      }
    }

    for (const [dependent, names] of absent) {
      const present = edgesOf(lockedTree(project), dependent).filter(
        ({ requirement, found }) => found && isPlatformPackage(requirement.name),
      );
      if (names.length < present.length && !names.some((name) => COMMON_PLATFORM.test(name))) continue;

      const member = project.members.find((each) => each === dependent);
      const first = member?.requirements.get(names[0] ?? '');
      const entry = lock.entries.get(dependent.location);
      const places =
        member && first
          ? { place: declarationOf(project, member, first, 'key') }
          : entry && placesFor(project, lock, entry);
      const message = `${lock.fileName} lacks ${someOf(names)}, so ${nameAndVersion(dependent)} will break on the systems that need ${names.length === 1 ? 'it' : 'them'}.`;
      if (places) yield { ...places, message, fixes: () => [ADD_THEM] };
    }
  },
};
