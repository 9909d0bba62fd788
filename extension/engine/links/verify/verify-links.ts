// Step 4: looks at what is now in place. A link counts as made only if it can be loaded.
import { installedTree } from '../../../../server/model/installed/installed-tree';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { findMissingDependencies } from '../../../../server/model/links/copy-dependencies';
import { linkStates } from '../../../../server/model/links/link-states';
import { findUnloadable } from '../../../../server/model/links/readiness';
import { linkVersionMismatch } from '../../../../server/rules/links/link-version-mismatch';
import type { ChangeableProject } from '../../disk/changeable-project';
import type { Linked } from '../../link-messages';
import type { Job } from '../../messages';
import { adviseOnLinks } from './advice';

export function verifyLinks(job: Job, project: ChangeableProject, records: LinkRecord[]): Linked['links'] {
  const installed = installedTree(project);
  const states = linkStates(project, installed);
  const verified = records.map((record) => {
    const state = states.find(({ link }) => link.key === record.key);
    const missing = findMissingDependencies(project, record.folder, project.records.links);
    const lack =
      missing.length > 0
        ? `${record.name} cannot load ${missing.join(', ')}. To install its dependencies, link it with --build.`
        : undefined;
    return { ...record, fault: (state && findUnloadable(project, state)?.message) ?? lack };
  });
  for (const { message } of linkVersionMismatch.check(project, installed)) {
    job.emit({ kind: 'warning', message, isExpected: true });
  }
  adviseOnLinks(job, project, records);
  return verified;
}
