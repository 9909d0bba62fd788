// npm's global folder, as a project that has no manifest, lock or links.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import type { Host } from '../../../../server/model/host';
import { loadProject } from '../../../../server/model/loading/load-project';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import type { Project } from '../../../../server/model/project/project';
import type { ChangeableProject } from '../../disk/changeable-project';
import { recover } from '../../disk/journal/recovery';
import { withProjectLock } from '../../disk/project-lock';
import type { Job } from '../../messages';

export function changeGlobalFolder<Result>(
  job: Job,
  change: (project: ChangeableProject) => Promise<Result>,
): Promise<Result> {
  mkdirSync(job.root, { recursive: true });
  const read: Host['files']['read'] = (file) =>
    path.basename(file) === MANIFEST_NAME ? { path: file, text: '{}' } : undefined;
  const empty = loadProject({ ...disk, files: { ...disk.files, read } }, job.root) as Project;
  const project = { ...empty, host: disk, records: { links: [], json: {}, isOwn: true } };
  return withProjectLock(job, async () => {
    await recover(job, project);
    return change(project);
  });
}
