// Records links and puts them in place: all of them, or none.
import { findLayoutFault } from '../../../../server/model/installed/layout';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { LINK_RECORDS_LOCATION } from '../../../../server/model/installed/stored-paths';
import { findUsedPackages, isLocalPackage } from '../../../../server/model/links/link-targets';
import type { Project } from '../../../../server/model/project/project';
import type { ChangeableProject } from '../../disk/changeable-project';
import { EngineError, type Job } from '../../messages';
import { cannotLink, requireNotLocal } from '../find/to-record';
import { areRecordsCommitted, writeLinkRecords } from '../records';
import { arrangeLinks, type Arranged } from './arrange';

/** Returns whether the project loads something else than before. */
export async function addLinks(
  job: Job,
  project: ChangeableProject,
  records: LinkRecord[],
): Promise<boolean> {
  const used = findUsedPackages(project);
  requireLinkable(project, records, used);
  const before = project.records.links;
  // A link for every version replaces the ones for ranges.
  const replaces = (record: LinkRecord, old: LinkRecord): boolean =>
    record.range ? old.key === record.key : old.name === record.name;
  const kept = before.filter((old) => !records.some((record) => replaces(record, old)));
  const isRepeat = (record: LinkRecord): boolean =>
    before
      .filter((old) => replaces(record, old))
      .map(({ folder }) => folder)
      .join('\0') === record.folder;
  const fresh = records.filter((record) => !isRepeat(record));
  const staying = before.filter((old) => !fresh.some((record) => replaces(record, old)));
  const after = [...kept, ...records];
  // What cannot be kept under LOCKSTEP_HOME stops the command before anything has moved.
  if (records.some(({ isSynced }) => isSynced)) {
    await (await import('../building/once')).takeOutputs(job, records);
  }
  let arranged: Arranged;
  try {
    // A symlink that no record names would be taken for someone else's. So the links being replaced are lifted
    // before their records go, and the new ones are recorded before they are placed.
    if (staying.length < before.length) await arrangeLinks(job, project, { from: before, to: staying });
    writeLinkRecords(project, after);
    arranged = await arrangeLinks(job, project, { from: after, to: after, fresh });
    const placed = new Set(arranged.linked.values());
    const unplaced = records.find((record) => !placed.has(record) && !isRepeat(record));
    if (unplaced) throw cannotLink(describeUnplaced(project, unplaced));
  } catch (error) {
    await arrangeLinks(job, project, { from: [...before, ...records], to: kept });
    writeLinkRecords(project, before);
    if (kept.length < before.length) await arrangeLinks(job, project, { from: before, to: before });
    throw error;
  }

  for (const { name } of fresh.filter((record) => !used.names.has(record.name))) {
    const message = `Nothing in this project declares ${name}, so it will load on this machine only.`;
    job.emit({ kind: 'warning', message });
  }
  return arranged.hasChanged;
}

/** What can be refused before anything is built or moved. */
export function requireLinkable(
  project: ChangeableProject,
  records: LinkRecord[],
  used = findUsedPackages(project),
): void {
  requireKnownLayout(project);
  for (const record of records) requireNotLocal(project, record, used.folders);
  if (areRecordsCommitted(project)) {
    throw cannotLink(
      `${LINK_RECORDS_LOCATION} is tracked by git, and a link would change it. Remove it from the repository first.`,
    );
  }
}

function describeUnplaced(project: Project, { name, key }: LinkRecord): string {
  return project.manager.layout.symlinkHarm && isLocalPackage(project, name)
    ? `${name} is a workspace or a local dependency here, and ${project.manager.command} owns its symlink.`
    : `No copy of ${key} is locked or installed here. Check the name and the range.`;
}

export function requireKnownLayout(project: Project): void {
  const message = findLayoutFault(project);
  if (message) throw new EngineError({ code: 'ELAYOUT', message });
}
