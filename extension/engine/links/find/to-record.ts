import validRange from 'semver/ranges/valid';
import { relativePath } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import type { Manifest } from '../../../../server/model/manifests/manifest';
import { isPackageName, splitNameAndRange } from '../../../../server/model/manifests/specifier';
import { isOwnInstall } from '../../../../server/model/package';
import type { Project } from '../../../../server/model/project/project';
import { findLeakedLinks } from '../../../../server/rules/lock/npm/lock-leaked-link';
import { nameOfPackage } from '../../disk/package-folder';
import { EngineError } from '../../messages';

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
  return { key: range ? `${name}@${range}` : name, name, range, path, folder, stage: folder, isSynced };
}

/** A folder that the project loads anyway is linked only where a synced copy was asked for. */
export function requireNotLocal(
  project: Project,
  { path, isSynced }: LinkRecord,
  localFolders: Set<string>,
): void {
  if (isSynced || !localFolders.has(path) || findLeakedLinks(project).some(({ target }) => target === path)) {
    return;
  }
  const advice = project.manager.layout.symlinkHarm
    ? ''
    : ' For a copy that takes its peers from the project, add --sync.';
  throw cannotLink(
    `${path} is already a local dependency or a workspace of this project, so it needs no link.${advice}`,
  );
}

export function cannotLink(message: string): EngineError {
  return new EngineError({ code: 'ECANNOTLINK', message });
}
