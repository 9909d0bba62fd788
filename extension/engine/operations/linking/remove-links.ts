import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { isStaged } from '../../../../server/model/installed/producers';
import { findLeakedLinks } from '../../../../server/rules/lock/npm/lock-leaked-link';
import type { ChangeableProject } from '../../disk/changeable-project';
import { hasCode } from '../../disk/move';
import { warnIfFails } from '../../failure';
import { linkerOf } from '../../links/linkers/linker';
import { writeLinkRecords } from '../../links/records';
import { arrangeLinks } from '../../links/slots/arrange';
import { refreshAfterRelinking } from '../../links/tell/dev-servers';
import type { Job } from '../../messages';
import { runProjectScripts } from '../installing/project-scripts';

export async function removeLinks(
  job: Job,
  project: ChangeableProject,
  removed: LinkRecord[],
): Promise<void> {
  if (removed.length === 0) return;
  const before = project.records.links;
  const after = before.filter((link) => !removed.includes(link));
  const leaked = findLeakedLinks(project).filter(({ name }) => removed.some((link) => link.name === name));
  const remaining = { ...project, records: { ...project.records, links: after } };
  let hasInstalled = false;
  try {
    const { lifted } = await arrangeLinks(job, project, { from: before, to: after });
    const needsInstall = linkerOf(project).needsInstall(job, project, removed, lifted) && leaked.length === 0;
    if (needsInstall && project.conflictedLock) {
      job.emit({
        kind: 'warning',
        message:
          'The lockfile is being merged, so the locked version is not installed yet. To finish both: lockstep install',
      });
    } else if (needsInstall) {
      const { installWithoutSaving } = await import('../installing/install-without-saving');
      hasInstalled = await installWithoutSaving(job, remaining).then(
        () => true,
        (error: unknown) => {
          if (!hasCode(error, /^EPACKAGEMANAGER$/)) throw error;
          job.emit({
            kind: 'warning',
            message:
              'The package that the link replaced is no longer the version in the lockfile. Run "npm install".',
          });
          return false;
        },
      );
    }
  } catch (error) {
    await arrangeLinks(job, project, { from: before, to: before });
    throw error;
  }
  // The record goes last, so that a crash leaves a link that the next command puts back whole.
  writeLinkRecords(project, after);
  await doubtDependents(job, after, removed);
  // They may patch the package that has just been fetched.
  if (hasInstalled) {
    await warnIfFails(
      job,
      'The published package is back, but your patches may not have been applied to it.',
      async () => {
        const { loadNpmOptions } = await import('../../npm/configuration');
        await runProjectScripts(job, () => loadNpmOptions(job), { isPlain: true, hasChanged: true });
      },
    );
  }
  await refreshAfterRelinking(job, removed);
  for (const { name } of leaked) {
    const message = `npm has written the link to ${name} into the lockfile. To fix that: lockstep install`;
    job.emit({ kind: 'warning', message });
  }
}

/** A link from source may import what only the linked version of a dependency had, and its next build checks that. */
async function doubtDependents(job: Job, remaining: LinkRecord[], removed: LinkRecord[]): Promise<void> {
  for (const { stage } of remaining.filter(({ producer }) => isStaged(producer))) {
    const { good } = readNote(stage);
    if (!good || !removed.some(({ name }) => good.manifest.includes(`${JSON.stringify(name)}:`))) continue;
    const { changeNote } = await import('../../links/building/good-builds');
    await changeNote(job, stage, { good: { ...good, fingerprint: undefined } });
  }
}
