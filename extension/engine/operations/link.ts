import validRange from 'semver/ranges/valid';
import { relativePath } from '../../../server/model/host';
import { findUsedPackages } from '../../../server/model/links/link-candidates';
import { LINK_RECORDS_LOCATION, type LinkRecord } from '../../../server/model/links/link-records';
import type { Manifest } from '../../../server/model/manifests/manifest';
import { isOwnInstall } from '../../../server/model/package';
import type { Project } from '../../../server/model/project';
import { isPackageName, splitNameAndRange } from '../../../server/model/manifests/specifier';
import { findLeakedLinks } from '../../../server/rules/lock-leaked-link';
import { changeProject, type ChangeableProject } from '../disk/changeable-project';
import { afterSuccess } from '../failure';
import { installInFolders } from './steps/folder-dependencies';
import { EngineError, type Job, type Operations } from '../messages';
import { nameOfPackage, readPackageFolder } from '../disk/package-folder';
import { adviseOnLink } from '../links/advice';
import { arrangeLinks } from '../links/arrange';
import { refreshAfterRelinking } from '../links/dev-servers';
import { areRecordsCommitted, rememberAsRecent, writeLinkRecords } from '../links/records';

export async function link(job: Job, request: Operations['link']['params']): Promise<LinkRecord> {
  const manifest = readPackageFolder(request.folder);
  const [record, before, links] = await changeProject(job, async (project) => {
    const record = toRecord(project, manifest, request);
    return [record, project.records.links, await addLink(job, project, record)] as const;
  });
  await afterSuccess(job, 'The link will not be among the recent ones.', () => rememberAsRecent(record));

  const hasInstalled = await installInFolders(job, [record.folder], { links });
  // The link is made, so a cancel that comes now must not leave the dev servers unaware of it.
  await changeProject({ ...job, signal: new AbortController().signal }, async (project) => {
    if (hasInstalled && record.isSynced) await arrangeLinks(project, { from: [], to: project.records.links });
    await refreshAfterRelinking(job, [record, ...before.filter(({ name }) => name === record.name)]);
    adviseOnLink(job, project, record, manifest);
  });
  return record;
}

/** Returns all of the project's links. */
export async function addLink(
  job: Job,
  project: ChangeableProject,
  record: LinkRecord,
): Promise<LinkRecord[]> {
  const used = findUsedPackages(project);
  if (
    used.folders.has(record.path) &&
    !findLeakedLinks(project).some(({ target }) => target === record.path)
  ) {
    throw cannotLink(
      `${record.path} is already a local dependency or a workspace of this project, so it needs no link.`,
    );
  }
  if (areRecordsCommitted(project)) {
    throw cannotLink(
      `${LINK_RECORDS_LOCATION} is tracked by git, and a link would change it. Remove it from the repository first.`,
    );
  }

  const before = project.records.links;
  // A link for every version replaces the ones for ranges.
  const kept = before.filter(({ key, name }) => (record.range ? key !== record.key : name !== record.name));
  const isRepeat =
    before.length === kept.length + 1 &&
    before.some((each) => !kept.includes(each) && each.folder === record.folder);
  const after = [...kept, record];
  try {
    // A symlink that no record names would be taken for someone else's. So the links being replaced are lifted
    // before their records go, and the new one is recorded before it is placed.
    if (kept.length < before.length && !isRepeat) await arrangeLinks(project, { from: before, to: kept });
    writeLinkRecords(project, after);
    const { linked } = await arrangeLinks(project, { from: after, to: after });
    if (![...linked.values()].includes(record)) {
      throw cannotLink(`No copy of ${record.key} is locked or installed here. Check the name and the range.`);
    }
  } catch (error) {
    await arrangeLinks(project, { from: [...before, record], to: kept });
    writeLinkRecords(project, before);
    if (kept.length < before.length) await arrangeLinks(project, { from: before, to: before });
    throw error;
  }

  if (!used.names.has(record.name)) {
    const message = `Nothing in this project declares ${record.name}, so it will load on this machine only.`;
    job.emit({ kind: 'warning', message });
  }
  return after;
}

export function toRecord(
  { host, root }: Project,
  manifest: Manifest,
  { selector, isSynced = false }: { selector?: string; isSynced?: boolean },
): LinkRecord {
  const { folder } = manifest;
  const path = relativePath(host.platform, root, folder);
  if (path === '') {
    throw cannotLink('A project cannot be linked into itself. Choose the folder of a package that it uses.');
  }
  if (isOwnInstall(path)) {
    throw cannotLink(`${folder} is inside node_modules, where an install may delete it. Move it out first.`);
  }

  const selected: { name?: string; range?: string } =
    selector === undefined || validRange(selector) ? { range: selector } : splitNameAndRange(selector);
  const name = selected.name ?? nameOfPackage(manifest);
  const range = selected.range || undefined;
  if (!isPackageName(name)) throw cannotLink(`${JSON.stringify(name)} is not a valid package name.`);
  if (range && !validRange(range)) throw cannotLink(`${JSON.stringify(range)} is not a version range.`);
  return { key: range ? `${name}@${range}` : name, name, range, path, folder, isSynced };
}

function cannotLink(message: string): EngineError {
  return new EngineError({ code: 'ECANNOTLINK', message });
}
