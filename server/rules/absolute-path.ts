// A path that is tied to one machine: absolute, under `~/`, or on a network share.
import { realPathOrSame } from '../model/host';
import type { Project } from '../model/project';
import { UPDATE_LOCK, type Fix, type Rule } from './rule';
import { localSpecifiers, pointAt, relocationFixes, type LocalSpecifier } from './written-specifiers';

const DESCRIPTIONS = {
  absolute: 'an absolute path',
  drive: 'an absolute path',
  home: 'a path in your home folder',
  unc: 'a network path',
};

export const absolutePath: Rule = {
  code: 'absolute-path',
  severity: 'warning',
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
  if (!written.isEditable) return [UPDATE_LOCK];
  const { target } = written;
  const relative =
    target && pointAt(project, written, realPathOrSame(project.host, target), 'Make it relative:');
  return [...(exists && relative ? [] : relocationFixes(project, written)), ...(relative ? [relative] : [])];
}
