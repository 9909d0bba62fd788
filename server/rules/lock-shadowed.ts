import { folderAt } from '../model/project';
import type { Rule } from './rule';

export const lockShadowed: Rule = {
  code: 'lock-shadowed',
  severity: 'warning',
  explanation:
    'Both npm-shrinkwrap.json and package-lock.json exist. npm ignores package-lock.json, so it goes stale. The fix deletes it.',
  *check(project) {
    const { lock, host } = project;
    const path = folderAt(project, 'package-lock.json');
    if (!lock || lock.file.path === path || host.files.kind(path) !== 'file') return;
    yield {
      // The file is not read: it may be large, and only its first character is pointed at.
      place: { file: { path, text: '{' }, span: { offset: 0, length: 1 } },
      message: `npm ignores package-lock.json while ${lock.fileName} exists, so this file will go stale.`,
      related: { place: { file: lock.file, span: { offset: 0, length: 1 } }, message: 'npm uses this one' },
      fixes: () => [{ kind: 'delete-file', title: 'Delete package-lock.json', path }],
    };
  },
};
