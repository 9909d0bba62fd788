// `check --fix`. Unlike an install, it edits text, so it also serves yarn, pnpm and bun projects.
import { disk } from '../../../server/model/disk/disk';
import { loadProject } from '../../../server/model/loading/load-project';
import { applyEdits } from '../../../server/model/text/json-edit';
import { checkProject, safeEdits } from '../../../server/rules/check';
import { withProjectLock } from '../disk/project-lock';
import { isDryRun, refuseDryRun } from '../disk/switches';
import { readExactly, replaceText, requireUtf8 } from '../disk/tracked-files';
import type { Job } from '../messages';

// Fixing one finding can bring out another that it was hiding.
const MAX_PASSES = 5;

export function fix(job: Job): Promise<string[]> {
  if (isDryRun(job)) refuseDryRun();
  return withProjectLock(job, () => {
    const changed = new Set<string>();
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const project = loadProject(disk, job.root);
      const edits = project ? safeEdits(checkProject(project)) : [];
      if (edits.length === 0) break;
      const files = [...new Set(edits.map(({ file }) => file))];
      for (const { path } of files) requireUtf8(path);
      for (const file of files) {
        const byteOrderMark = readExactly(file.path)?.startsWith('\uFEFF') ? '\uFEFF' : '';
        replaceText(file.path, byteOrderMark + file.text, byteOrderMark + applyEdits(file, edits));
        changed.add(file.path);
      }
    }
    return Promise.resolve([...changed]);
  });
}
