import semver from 'semver';
import { relativePath } from '../../../server/model/host';
import { asString } from '../../../server/model/json';
import { findUsedPackages } from '../../../server/model/link-candidates';
import type { LinkRecord } from '../../../server/model/link-records';
import type { Manifest } from '../../../server/model/manifest';
import { isOwnInstall } from '../../../server/model/package';
import type { Project } from '../../../server/model/project';
import { isPackageName, splitNameAndRange } from '../../../server/model/specifier';
import { changeProject, type ChangeableProject } from '../changeable-project';
import { EngineError, type Job, type Operations } from '../messages';
import { readPackageFolder } from '../package-folder';
import { arrangeLinks } from './arrange';
import { installLinkedDependencies } from './linked-dependencies';
import { writeLinkRecords } from './records';

export async function link(
  job: Job,
  { folder, selector }: Operations['link']['params'],
): Promise<LinkRecord> {
  const manifest = readPackageFolder(folder);
  const record = await changeProject(job, (project) =>
    Promise.resolve(addLink(job, project, toRecord(project, manifest, selector))),
  );
  // After letting go of this project, so that two which link each other cannot wait for each other.
  await installLinkedDependencies(job, manifest);
  return record;
}

function addLink(job: Job, project: ChangeableProject, record: LinkRecord): LinkRecord {
  const used = findUsedPackages(project);
  if (used.folders.has(record.path)) {
    throw cannotLink(
      `${record.path} is already a local dependency or a workspace of this project, so it needs no link.`,
    );
  }

  const before = project.records.links;
  // A link for every version replaces the ones for ranges.
  const after = [
    ...before.filter(({ key, name }) => (record.range ? key !== record.key : name !== record.name)),
    record,
  ];
  // A symlink that no record names would be taken for someone else's. So the links being replaced are lifted
  // before their records go, and the new one is recorded before it is placed.
  const kept = after.slice(0, -1);
  if (kept.length < before.length) arrangeLinks(project, { from: before, to: kept });
  writeLinkRecords(project, after);
  try {
    const { linked } = arrangeLinks(project, { from: after, to: after });
    if (![...linked.values()].includes(record)) {
      throw cannotLink(`No copy of ${record.key} is locked or installed here. Check the name and the range.`);
    }
  } catch (error) {
    writeLinkRecords(project, before);
    arrangeLinks(project, { from: after, to: before });
    throw error;
  }

  if (!used.names.has(record.name)) {
    job.emit({
      kind: 'warning',
      message: `Nothing in this project declares ${record.name}, so it will load on this machine only.`,
    });
  }
  return record;
}

function toRecord({ host, root }: Project, manifest: Manifest, selector: string | undefined): LinkRecord {
  const { folder } = manifest;
  const path = relativePath(host.platform, root, folder);
  if (path === '') {
    throw cannotLink('A project cannot be linked into itself. Choose the folder of a package that it uses.');
  }
  if (isOwnInstall(path)) {
    throw cannotLink(`${folder} is inside node_modules, where an install may delete it. Move it out first.`);
  }

  const selected: { name?: string; range?: string } =
    selector === undefined || semver.validRange(selector) ? { range: selector } : splitNameAndRange(selector);
  const name = selected.name ?? asString(manifest.value.name);
  const range = selected.range || undefined;
  if (name === undefined) {
    throw cannotLink(`${manifest.file.path} has no name. Give it one, or name the package to replace.`);
  }
  if (!isPackageName(name)) throw cannotLink(`${JSON.stringify(name)} is not a valid package name.`);
  if (range && !semver.validRange(range)) {
    throw cannotLink(`${JSON.stringify(range)} is not a version range.`);
  }
  return { key: range ? `${name}@${range}` : name, name, range, path, folder };
}

function cannotLink(message: string): EngineError {
  return new EngineError({ code: 'ECANNOTLINK', message });
}
