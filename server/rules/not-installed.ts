import { isAnythingInstalled } from '../model/installed/installed-tree';
import { linkStates } from '../model/links/link-states';
import { isOptional, resolvePackage, sectionOf, type Requirement } from '../model/package';
import { declarationOf, isNpmProject, requirementsOf, type Member } from '../model/project';
import type { Place } from '../model/text/json-position';
import { areMembersSound } from './locked-requirements';
import { INSTALL, type Fix, type Rule } from './rule';

interface Declared {
  member: Member;
  requirement: Requirement;
}

export const notInstalled: Rule = {
  code: 'not-installed',
  severity: 'warning',
  explanation:
    'A declared dependency is not in node_modules. When nothing is installed, that is one finding, as information. When no development dependency is, that is one warning. It appears in the editor and with `check --installed`.',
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
  },
};

function sectionPlace({ member, requirement: { type } }: Declared): Place {
  return {
    file: member.manifest.file,
    path: [type === 'workspace' ? 'workspaces' : sectionOf(type)],
    part: 'key',
  };
}
