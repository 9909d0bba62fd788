import { lockOf } from '../../model/project/locked-tree';
import { UPDATE_LOCK, type Rule } from '../rule';

export const lockMergeConflict: Rule = {
  code: 'lock-merge-conflict',
  severity: 'error',
  explanation:
    'The lockfile has conflict markers, in the usual or the diff3 style. There is one finding for each hunk, and no other from the lockfile. Resolve package.json first; the fix then merges both sides and updates the lockfile to match it.',
  *check(project) {
    const lock = lockOf(project);
    if (!lock) return;
    for (const span of lock.problem?.conflicts ?? []) {
      yield {
        place: { file: lock.file, span },
        message: `${lock.fileName} has a merge conflict here, so it cannot be read until both sides are merged.`,
        fixes: () => [{ ...UPDATE_LOCK, title: 'Merge both sides and update the lockfile' }],
      };
    }
  },
};
