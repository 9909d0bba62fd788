import { realPathOrSame } from '../../../model/host';
import { localSpecifier } from '../../../model/manifests/local-path';
import type { Project } from '../../../model/project/project';
import { UPDATE_LOCK, type Fix, type Rule } from '../../rule';
import { localSpecifiers, relocationFixes, rewrite, type LocalSpecifier } from '../written-specifiers';

const DESCRIPTIONS = {
  absolute: 'an absolute path',
  drive: 'an absolute path',
  home: 'a path in your home folder',
  unc: 'a network path',
};

export const absolutePath: Rule = {
  code: 'absolute-path',
  severity: 'warning',
  explanation:
    'A path is absolute, under `~/` or on a network share, so it works on one machine only. The fix makes it relative, and is safe when the target exists.',
  *check(project) {
    for (const written of localSpecifiers(project)) {
      const { name, local, target, place, entry } = written;
      if (local.anchor === 'relative') continue;
      const exists = target !== undefined && project.host.files.kind(target) !== undefined;
      const absence = exists ? '' : ` Nothing is at ${target ?? local.path} on this one.`;
      yield {
        place,
        entry,
        message: `${name} has ${DESCRIPTIONS[local.anchor]}, so it will not install on other machines.${absence}`,
        blocksInstall: !exists && !written.isOptional,
        fixes: () => fixes(project, written, exists),
      };
    }
  },
};

function fixes(project: Project, written: LocalSpecifier, exists: boolean): Fix[] {
  const { host } = project;
  if (!written.isEditable) return [UPDATE_LOCK];
  const relative =
    written.target && localSpecifier(host.platform, written.from, realPathOrSame(host, written.target));
  const makeRelative = relative ? [rewrite(written, relative, 'Make it relative:', exists)] : [];
  return exists && relative ? makeRelative : [...relocationFixes(project, written), ...makeRelative];
}
