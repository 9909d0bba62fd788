import { installedTree } from '../../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { isLaidOutAsLocked, type Project } from '../../../../server/model/project/project';
import { findLeakedLinks } from '../../../../server/rules/lock/npm/lock-leaked-link';
import type { ChangeableProject } from '../../disk/changeable-project';
import { hasCode } from '../../disk/move';
import { warnIfFails } from '../../failure';
import { writeLinkRecords } from '../../links/records';
import { arrangeLinks } from '../../links/slots/arrange';
import { warnIfOutdated } from '../../links/slots/outdated-originals';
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
    const { lifted } = await arrangeLinks(project, { from: before, to: after });
    if (!isLaidOutAsLocked(project)) warnIfOutdated(job, project, removed);
    else if (leaked.length === 0 && !areAsLocked(project, lifted)) {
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
    await arrangeLinks(project, { from: before, to: before });
    throw error;
  }
  // The record goes last, so that a crash leaves a link that the next command puts back whole.
  writeLinkRecords(project, after);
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

/** False when the lock moved on while the link was in place, or the package was never installed. */
function areAsLocked(project: Project, locations: string[]): boolean {
  const installed = installedTree(project);
  const entries = [...(project.npmLock?.entries.values() ?? [])];
  return entries
    .filter(({ location, isOptional }) =>
      locations.some((lifted) => location === lifted || (!isOptional && location.startsWith(`${lifted}/`))),
    )
    .every(({ location, version, target }) => {
      const found = installed.at(location);
      return found && (target !== undefined || version === undefined || found.version === version);
    });
}
