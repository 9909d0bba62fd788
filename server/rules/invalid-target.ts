// A local dependency whose path leads to something that is not a package.
import { isTarballName } from '../model/local-path';
import { hasManifest } from '../model/manifest';
import type { Rule } from './rule';
import { localSpecifiers } from './written-specifiers';

export const invalidTarget: Rule = {
  code: 'invalid-target',
  severity: 'error',
  *check(project) {
    const { host } = project;
    for (const { name, target, mustExist, place, entry } of localSpecifiers(project)) {
      if (!mustExist || target === undefined) continue;
      const kind = host.files.kind(target);
      if (kind === 'folder' && !hasManifest(host, target)) {
        yield { place, entry, message: `${target} has no package.json, so ${name} cannot be installed.` };
      } else if (kind === 'file' && !isTarballName(target)) {
        const message = `${target} is neither a folder nor a .tgz, .tar.gz or .tar file, so ${name} cannot be installed.`;
        yield { place, entry, message };
      }
    }
  },
};
