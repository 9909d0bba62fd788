// Records a link and puts it in place, or neither.
import validRange from 'semver/ranges/valid';
import { relativePath } from '../../../../server/model/host';
import { findUsedPackages } from '../../../../server/model/links/link-candidates';
import { LINK_RECORDS_LOCATION, type LinkRecord } from '../../../../server/model/links/link-records';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { isPackageName, splitNameAndRange } from '../../../../server/model/manifests/specifier';
import { isOwnInstall } from '../../../../server/model/package';
import { findLayoutFault } from '../../../../server/model/package-managers/layout';
import { folderAt, isLaidOutAsLocked, type Project } from '../../../../server/model/project';
import { findLeakedLinks } from '../../../../server/rules/lock-leaked-link';
import type { ChangeableProject } from '../../disk/changeable-project';
import { nameOfPackage } from '../../disk/package-folder';
import { EngineError, type Job } from '../../messages';
import { arrangeLinks } from './arrange';
import { areRecordsCommitted, writeLinkRecords } from '../records';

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
      const symlinked =
        !isLaidOutAsLocked(project) &&
        [...used.folders].some(
          (each) => readManifest(project.host, folderAt(project, each))?.name === record.name,
        );
      throw cannotLink(
        symlinked
          ? `${record.name} is a workspace or a local dependency here, and ${project.manager.command} owns its symlink.`
          : `No copy of ${record.key} is locked or installed here. Check the name and the range.`,
      );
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

export function requireKnownLayout(project: Project): void {
  const message = findLayoutFault(project);
  if (message) throw new EngineError({ code: 'ELAYOUT', message });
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
