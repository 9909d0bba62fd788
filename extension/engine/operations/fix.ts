// `check --fix`. Unlike an install, it edits text, so it also serves yarn, pnpm and bun projects.
import { readFileSync } from 'node:fs';
import { disk } from '../../../server/model/disk/disk';
import type { TextFile } from '../../../server/model/host';
import { loadProject } from '../../../server/model/project';
import { applyEdits } from '../../../server/model/text/json-edit';
import { checkProject, safeEdits } from '../../../server/rules/check';
import { writeWhole } from '../disk/move';
import { withProjectLock } from '../disk/project-lock';
import { isDryRun, refuseDryRun } from '../disk/switches';
import { requireUtf8 } from '../disk/tracked-files';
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
      const texts = [...new Set(edits.map(({ file }) => file))].map(
        (file) => [file.path, byteOrderMarkOf(file) + applyEdits(file, edits)] as const,
      );
      for (const [path, text] of texts) {
        writeWhole(path, text);
        changed.add(path);
      }
    }
    return Promise.resolve([...changed]);
  });
}

function byteOrderMarkOf({ path }: TextFile): string {
  requireUtf8(path);
  return readFileSync(path, 'utf8').startsWith('\uFEFF') ? '\uFEFF' : '';
}
