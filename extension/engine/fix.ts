// `check --fix`. Unlike an install, it edits text, so it also serves yarn, pnpm and bun projects.
import { readFileSync } from 'node:fs';
import { sync as writeFileAtomic } from 'write-file-atomic';
import { disk } from '../../server/model/disk';
import type { TextFile } from '../../server/model/host';
import { applyEdits } from '../../server/model/json-edit';
import { loadProject } from '../../server/model/project';
import { checkProject, safeEdits } from '../../server/rules/check';
import { EngineError, type Job } from './messages';
import { withProjectLock } from './project-lock';

// Mending one finding can bring out another that it was hiding.
const MAX_PASSES = 5;

export function fix(job: Job): Promise<string[]> {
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
        writeFileAtomic(path, text);
        changed.add(path);
      }
    }
    return Promise.resolve([...changed]);
  });
}

/** Throws unless writing the text back would give the same bytes. */
function byteOrderMarkOf({ path, text }: TextFile): string {
  const bytes = readFileSync(path);
  const mark = ['', '\uFEFF'].find((each) => bytes.equals(Buffer.from(each + text)));
  if (mark !== undefined) return mark;
  const message = `${path} is not valid UTF-8, so fixing it would damage other text. Save it as UTF-8, and try again.`;
  throw new EngineError({ code: 'EENCODING', message, file: path });
}
