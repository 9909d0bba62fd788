import { localSpecifier } from '../../../model/manifests/local-path';
import type { Rule } from '../../rule';
import { localSpecifiers, relocationFixes } from '../written-specifiers';

export const driveLetter: Rule = {
  code: 'drive-letter',
  severity: 'error',
  explanation:
    "A path has a Windows drive letter: any drive outside Windows, or another drive than the project's on it. The fixes offer a nearby folder with that package, or let you choose one.",
  *check(project) {
    const { platform } = project.host;
    for (const written of localSpecifiers(project)) {
      const { name, local, target, from, place, entry } = written;
      if (local.anchor !== 'drive' || (target && localSpecifier(platform, from, target))) continue;
      const drive = local.path.slice(0, 2).toUpperCase();
      yield {
        place,
        entry,
        message: platform.isWindows
          ? `${name} is on drive ${drive} and the project is not, so it will install on this machine only.`
          : `${name} is on the Windows drive ${drive}, which this system does not have, so it cannot be installed.`,
        blocksInstall: !platform.isWindows,
        fixes: () => relocationFixes(project, written),
      };
    }
  },
};
