import { comparableNpmLock, edgeOf, lockedRequirements } from '../../../model/managers/npm/requirements';
import {
  isAbsentPlatformPackage,
  isPlatformPackage,
  unmetEdges,
} from '../../../model/managers/npm/unmet-edges';
import { failsNpmCi } from '../../../model/managers/npm/verdict';
import { edgesOf, nameAndVersion, type Edge, type Package } from '../../../model/package';
import { lockedTree } from '../../../model/project/locked-tree';
import { declarationOf } from '../../../model/project/project';
import { UPDATE_LOCK, type Fix, type Rule } from '../../rule';
import { someOf } from '../../some-of';
import { placesFor } from '../places';

const COMMON_PLATFORM = /^fsevents$|(darwin|linux)-(x64|arm64)(-gnu|-glibc)?$|(win32|windows)-x64/;
const ADD_THEM: Fix = { ...UPDATE_LOCK, title: 'Add them to the lockfile, upgrading nothing' };

export const lockMissingPlatform: Rule = {
  code: 'lock-missing-platform',
  severity: 'warning',
  explanation:
    "A package's optional dependencies for other systems, such as its binaries, have no entries, so it breaks there, and `npm ci` fails on every system. npm does not notice this in what only a workspace needs; there, a few absent ones for uncommon systems are no finding. The fix adds the entries and upgrades nothing.",
  *check(project) {
    const lock = comparableNpmLock(project);
    if (!lock) return;
    const absent = new Map<Package, Edge[]>();
    const declared = lockedRequirements(project).map(edgeOf);
    for (const edge of [
      ...declared.filter(({ requirement }) => requirement.type === 'optional'),
      ...unmetEdges(project),
    ]) {
      if (isAbsentPlatformPackage(lock, edge)) {
        absent.set(edge.dependent, [...(absent.get(edge.dependent) ?? []), edge]);
      }
    }

    for (const [dependent, edges] of absent) {
      const names = edges.map(({ requirement }) => requirement.name);
      const failsCi = edges.some((edge) => failsNpmCi(project, edge));
      const present = edgesOf(lockedTree(project), dependent).filter(
        ({ requirement, found }) => found && isPlatformPackage(requirement.name),
      );
      const isRare = names.length < present.length && !names.some((name) => COMMON_PLATFORM.test(name));
      if (isRare && !failsCi) continue;

      const member = project.members.find((each) => each === dependent);
      const first = member?.requirements.get(names[0] ?? '');
      const entry = lock.entries.get(dependent.location);
      const places =
        member && first
          ? { place: declarationOf(project, member, first, 'key') }
          : entry && placesFor(project, lock, entry);
      const consequence = failsCi
        ? `, which ${nameAndVersion(dependent)} needs on some systems, so npm ci will fail on every system`
        : `, so ${nameAndVersion(dependent)} will break on the systems that need ${names.length === 1 ? 'it' : 'them'}`;
      const message = `${lock.fileName} lacks ${someOf(names)}${consequence}.`;
      if (places) yield { ...places, message, mayOutlastInstall: true, fixes: () => [ADD_THEM] };
    }
  },
};
