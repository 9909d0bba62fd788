import { realPathOrSame } from '../../../server/model/host';
import { installedTree } from '../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../server/model/links/link-records';
import { parseLocalPath, resolveLocalPath } from '../../../server/model/manifests/local-path';
import type { Project } from '../../../server/model/project';
import { findLeakedLinks } from '../../../server/rules/lock-leaked-link';
import { changeProject, type ChangeableProject } from '../disk/changeable-project';
import { afterSuccess } from '../failure';
import { EngineError, type Job, type Operations } from '../messages';
import { runProjectScripts } from './steps/project-scripts';
import { arrangeLinks } from '../links/arrange';
import { refreshAfterRelinking } from '../links/dev-servers';
import { writeLinkRecords } from '../links/records';

export function unlink(
  job: Job,
  { target, cwd = job.root }: Operations['unlink']['params'],
): Promise<LinkRecord[]> {
  return changeProject(job, async (project) => {
    const removed = target === undefined ? project.records.links : selectLinks(project, cwd, target);
    await removeLinks(job, project, removed);
    return removed;
  });
}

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
    if (leaked.length === 0 && !areAsLocked(project, lifted)) {
      const { installWithoutSaving } = await import('../install-packages');
      await installWithoutSaving(job, remaining);
      hasInstalled = true;
    }
  } catch (error) {
    await arrangeLinks(project, { from: before, to: before });
    throw error;
  }
  // The record goes last, so that a crash leaves a link that the next command puts back whole.
  writeLinkRecords(project, after);
  // They may patch the package that has just been fetched.
  if (hasInstalled) {
    await afterSuccess(job, 'The package is back, but may be unpatched.', () => runProjectScripts(job, []));
  }
  await refreshAfterRelinking(job, removed);
  for (const { name } of leaked) {
    const message = `npm has written the link to ${name} into the lock. To fix that: lockstep install`;
    job.emit({ kind: 'warning', message });
  }
}

function selectLinks(
  { host, records: { links } }: ChangeableProject,
  cwd: string,
  target: string,
): LinkRecord[] {
  const path = resolveLocalPath(host.platform, cwd, parseLocalPath(target));
  const named = links.filter(({ key, name }) => key === target || name === target);
  const selected =
    named.length > 0 ? named : links.filter(({ folder }) => path && folder === realPathOrSame(host, path));
  if (selected.length > 0) return selected;
  const existing =
    links.length > 0
      ? `The links are: ${links.map(({ key }) => key).join(', ')}.`
      : 'This project has no development links.';
  throw new EngineError({ code: 'ENOTLINKED', message: `${target} is not linked. ${existing}` });
}

/** False when the lock moved on while the link was in place, or the package was never installed. */
function areAsLocked(project: Project, locations: string[]): boolean {
  const installed = installedTree(project);
  const entries = [...(project.lock?.entries.values() ?? [])];
  return entries
    .filter(({ location, isOptional }) =>
      locations.some((lifted) => location === lifted || (!isOptional && location.startsWith(`${lifted}/`))),
    )
    .every(({ location, version, target }) => {
      const found = installed.at(location);
      return found && (target !== undefined || version === undefined || found.version === version);
    });
}
