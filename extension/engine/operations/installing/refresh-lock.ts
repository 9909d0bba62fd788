import type { ChangeableProject } from '../../disk/changeable-project';
import { withLinksToKeep } from '../../links/kept-links';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import type { Job } from '../../messages';
import { loadNpmOptions } from '../../npm/configuration';
import { changePackages } from './change-packages';
import { reportFindings } from './review/install-outcome';
import { reviewFindings } from './review/install-review';

/** Returns the files that it wrote. */
export async function refreshLock(job: Job, project: ChangeableProject): Promise<string[]> {
  const before = reviewFindings(job, project, [], []);
  const npm = await loadNpmOptions(job, [
    '--package-lock',
    '--package-lock-only',
    '--save',
    '--ignore-scripts',
  ]);
  const { written, findings, hasRelinked } = await changePackages(
    job,
    withLinksToKeep(job, project),
    npm,
    {},
  );
  if (hasRelinked) await refreshAfterRelinking(job, [], { isQuiet: true });
  reportFindings(job, before, findings);
  return written;
}
