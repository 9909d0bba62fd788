import { isAnythingInstalled } from '../../model/installed/installed-tree';
import { linkStates } from '../../model/links/link-states';
import { areMembersSound } from '../../model/managers/npm/requirements';
import {
  edgesOf,
  isOptional,
  isOutsideRoot,
  resolvePackage,
  sectionOf,
  type PackageTree,
  type Requirement,
} from '../../model/package';
import {
  declarationOf,
  isNpmProject,
  memberAt,
  membersIn,
  requirementsOf,
  type Member,
  type Project,
} from '../../model/project/project';
import { reachableFrom } from '../../model/reach';
import type { Place } from '../../model/text/position';
import { placeOfEdge } from '../links/linked-edges';
import { INSTALL, type Fix, type Rule } from '../rule';
import { someOf } from '../some-of';

interface Declared {
  member: Member;
  requirement: Requirement;
}

export const notInstalled: Rule = {
  code: 'not-installed',
  severity: 'warning',
  explanation:
    'A declared dependency is not in node_modules, or there is no lock and an installed package lacks one of its own. When nothing is installed, that is one finding, as information. When no development dependency is, that is one warning. It appears in the editor and with `check --installed`.',
  *check(project, installed) {
    // Other package managers need not use node_modules.
    if (!installed || !isNpmProject(project) || !areMembersSound(project)) return;
    const declared = project.members.flatMap((member) =>
      requirementsOf(project, member)
        .filter((requirement) => !isOptional(requirement))
        .map((requirement) => ({ member, requirement })),
    );
    const isAbsent = ({ member, requirement }: Declared): boolean =>
      !resolvePackage(installed, member.location, requirement.name);
    const fixes = (): Fix[] => [INSTALL];

    if (!isAnythingInstalled(project)) {
      const first = declared.find(isAbsent);
      if (first) {
        yield {
          place: sectionPlace(first),
          severity: 'information',
          message: 'Nothing is installed yet, so no dependency can be loaded.',
          fixes,
        };
      }
      return;
    }

    const dev = declared.filter(({ requirement }) => requirement.type === 'dev');
    const omittedDev = dev.length > 1 && dev.every(isAbsent) ? dev[0] : undefined;
    if (omittedDev) {
      yield {
        place: sectionPlace(omittedDev),
        message: 'No development dependency is installed, so none can be loaded.',
        fixes,
      };
    }
    // A link that is not in place has a finding of its own.
    const linked = new Set(linkStates(project, installed).map(({ link }) => link.name));
    for (const { member, requirement } of declared.filter(isAbsent)) {
      if ((omittedDev && requirement.type === 'dev') || linked.has(requirement.name)) continue;
      yield {
        place: declarationOf(project, member, requirement, 'key'),
        message: `${requirement.name} is not installed, so it cannot be loaded.`,
        fixes,
      };
    }
    // With a lock, installed-mismatch goes below the direct dependencies.
    const lacking = project.npmLock ? [] : findLackingPackages(project, installed, linked);
    if (lacking.length > 0) {
      yield {
        place: placeOfEdge(project, undefined),
        message: `node_modules lacks what installed packages need, so they may not load: ${someOf(lacking)}.`,
        fixes,
      };
    }
  },
};

function findLackingPackages(project: Project, installed: PackageTree, linked: Set<string>): string[] {
  const reached = reachableFrom(
    installed,
    membersIn(project, installed),
    ({ requirement }) => !linked.has(requirement.name),
  );
  const declared = new Set(project.members.flatMap(({ requirements }) => [...requirements.keys()]));
  return [...reached]
    .filter(({ location }) => !isOutsideRoot(location) && !memberAt(project, location))
    .flatMap((dependent) => edgesOf(installed, dependent))
    .filter(
      ({ found, requirement }) => !found && requirement.type === 'prod' && !declared.has(requirement.name),
    )
    .map(({ dependent, requirement }) => `${requirement.name} for ${dependent.name}`);
}

function sectionPlace({ member, requirement: { type } }: Declared): Place {
  return {
    file: member.manifest.file,
    path: [type === 'workspace' ? 'workspaces' : sectionOf(type)],
    part: 'key',
  };
}
