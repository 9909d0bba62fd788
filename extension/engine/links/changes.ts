// What a link, an unlink or an edit in a linked folder means to a dev server.
import type { LinkChange } from '../../../server/model/dev-tools/dev-tool';
import { linkRecordsOf, type LinkRecord } from '../../../server/model/link-records';
import { readManifest } from '../../../server/model/manifest';
import { childLocation, isOwnInstall } from '../../../server/model/package';
import { asPackage, folderAt, type Project } from '../../../server/model/project';
import { inspect } from '../node-modules';

export function describeRelinking(project: Project, links: LinkRecord[]): LinkChange {
  const names = links.map(({ name }) => name);
  return {
    kind: 'relinked',
    names,
    involvesSymlink: links.some(({ isSynced }) => !isSynced),
    isUsedFromNodeModules: names.some((name) => isUsedFromNodeModules(project, name)),
  };
}

export function describeEdit(project: Project, { name }: LinkRecord, isInNodeModules: boolean): LinkChange {
  return {
    kind: 'edited',
    name,
    isInNodeModules,
    isUsedFromNodeModules: isUsedFromNodeModules(project, name),
  };
}

function isUsedFromNodeModules(project: Project, name: string): boolean {
  const { host, lock } = project;
  const linkedNames = linkRecordsOf(project).links.map((link) => link.name);
  const installed = [...(lock?.entries.values() ?? [])].filter(
    (entry) => isOwnInstall(entry.location) && !linkedNames.includes(entry.name),
  );
  const copies = linkedNames.flatMap((linked) => {
    const location = childLocation('', linked);
    const manifest =
      inspect(folderAt(project, location))?.isDirectory() && readManifest(host, folderAt(project, location));
    return manifest ? asPackage(location, manifest, false) : [];
  });
  return [...installed, ...copies].some(({ requirements }) => requirements.has(name));
}
