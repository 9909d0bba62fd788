// What to tell someone who has just made a link, while they are still looking.
import { hasEslint9 } from '../../../../server/model/dev-tools/dev-tool';
import { OWN_FOLDER } from '../../../../server/model/installed/own-files';
import { findDuplicatePeers } from '../../../../server/model/installed/package-folders';
import type { LinkRecord } from '../../../../server/model/links/link-records';
import { findSymlinkFault } from '../../../../server/model/links/symlink-faults';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { childLocation } from '../../../../server/model/package';
import { describeUnbuilt } from '../../../../server/rules/link-not-built';
import type { ChangeableProject } from '../../disk/changeable-project';
import type { Job } from '../../messages';
import { describeEdit } from '../tell/changes';
import { wouldRefresh } from '../tell/dev-servers';
import { chooseCopy } from '../copy/copy-folders';

export function adviseOnLink(
  job: Job,
  project: ChangeableProject,
  record: LinkRecord,
  manifest: Manifest,
): void {
  const { host, root, records } = project;
  // The editor shows these as findings, or does what they ask.
  const warn = (message: string): void => job.emit({ kind: 'warning', message, isExpected: true });

  const unbuilt = describeUnbuilt(host, record, manifest);
  if (unbuilt) warn(unbuilt);
  const twice = record.isSynced ? [] : findDuplicatePeers(host, manifest, root);
  if (twice.length > 0) {
    warn(
      `${twice.map(({ name }) => name).join(', ')} will load twice, because ${record.path} has its own copy. To have one, link it with --sync.`,
    );
  }
  // A new link can also be what an earlier symlink fails to load.
  for (const { name, folder, path } of records.links.filter(({ isSynced }) => !isSynced)) {
    const linked = readManifest(host, folder);
    const fault = linked && findSymlinkFault(project, name, linked, records.links);
    if (fault) warn(`${fault}. To make it work, link ${path} with --sync.`);
  }
  if (!record.isSynced && wouldRefresh(project, describeEdit(project, record, false))) {
    warn(
      `The dev server bundles ${record.name}, so it sees your edits only while the editor or "lockstep link --watch" runs.`,
    );
  }
  if (
    record.isSynced &&
    chooseCopy(project, record, childLocation('', record.name)).place === 'project' &&
    hasEslint9(project)
  ) {
    const message = `The copy of ${record.name} is in ${OWN_FOLDER}/, where the dev server can watch it. ESLint 9 lints that folder unless you ignore it.`;
    job.emit({ kind: 'notice', message });
  }
}
