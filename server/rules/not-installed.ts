import { isAnythingInstalled } from '../model/installed-tree';
import { isOptional, resolvePackage, sectionOf } from '../model/package';
import { declarationOf, requirementsOf } from '../model/project';
import { INSTALL, type Rule } from './rule';

export const notInstalled: Rule = {
  code: 'not-installed',
  severity: 'warning',
  explanation:
    'A declared dependency is not in node_modules. When nothing is installed at all, that is one finding, as information. It appears in the editor and with `check --installed`.',
  *check(project, installed) {
    // Other package managers need not use node_modules.
    if (
      !installed ||
      project.packageManager !== 'npm' ||
      project.members.some(({ manifest }) => manifest.problem)
    )
      return;
    const required = project.members.flatMap((member) =>
      requirementsOf(project, member)
        .filter((requirement) => !isOptional(requirement))
        .map((requirement) => ({ member, requirement })),
    );
    const isAbsent = ({ member, requirement }: (typeof required)[number]): boolean =>
      !resolvePackage(installed, member.location, requirement.name);
    if (!isAnythingInstalled(project)) {
      const first = required.find(isAbsent);
      if (!first) return;
      const section =
        first.requirement.type === 'workspace' ? 'workspaces' : sectionOf(first.requirement.type);
      yield {
        place: { file: first.member.manifest.file, path: [section], part: 'key' },
        severity: 'information',
        message: 'Nothing is installed yet, so no dependency can be loaded.',
        fixes: () => [INSTALL],
      };
      return;
    }
    for (const { member, requirement } of required.filter(isAbsent)) {
      yield {
        place: declarationOf(project, member, requirement, 'key'),
        message: `${requirement.name} is not installed, so it cannot be loaded.`,
        fixes: () => [INSTALL],
      };
    }
  },
};
