// What a link, an unlink or an edit in a linked folder means to a dev server.
import type { LinkChange } from '../../../../server/model/dev-tools/dev-tool';
import { placeOfCopy } from '../../../../server/model/dev-tools/tool-uses';
import { linkRecordsOf, type LinkRecord } from '../../../../server/model/installed/link-records';
import { layoutOf } from '../../../../server/model/links/layouts/layout';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { oncePer } from '../../../../server/model/once-per';
import { childLocation, folderName, isOwnInstall } from '../../../../server/model/package';
import { asPackage, folderAt, type Project } from '../../../../server/model/project/project';
import { inspect } from '../../disk/node-modules';
import { traitsOf } from '../copy/copy-folders';

export function describeRelinking(project: Project, links: LinkRecord[]): LinkChange {
  const names = links.map(({ name }) => name);
  const involvesSymlink = links.some(({ isSynced }) => !isSynced);
  const isInNodeModules = links.some(
    ({ name, stage, isSynced }) => isSynced && placeOfCopy(project, name, traitsOf(stage)) === 'in-place',
  );
  return {
    kind: 'relinked',
    names,
    dependents: findDependents(project, names),
    isInNodeModules,
    involvesSymlink,
  };
}

export function describeEdit(project: Project, { name }: LinkRecord, isInNodeModules: boolean): LinkChange {
  return { kind: 'edited', names: [name], dependents: findDependents(project, [name]), isInNodeModules };
}

function findDependents(project: Project, names: string[]): string[] {
  const reached = new Set(names);
  for (const name of reached) {
    for (const dependent of dependentsByName(project).get(name) ?? []) reached.add(dependent);
  }
  return [...reached].filter((name) => !names.includes(name));
}

/** By the names that packages are imported as. A linked package counts only where it is a folder in node_modules. */
const dependentsByName = oncePer((project: Project): Map<string, string[]> => {
  const { host } = project;
  const linkedNames = linkRecordsOf(project).links.map((link) => link.name);
  const installed = layoutOf(project)
    .packagesOf(project)
    .filter((entry) => isOwnInstall(entry.location) && !linkedNames.includes(entry.name));
  const copies = linkedNames.flatMap((linked) => {
    const location = childLocation('', linked);
    const manifest =
      inspect(folderAt(project, location))?.isDirectory() && readManifest(host, folderAt(project, location));
    return manifest ? asPackage(location, manifest, false) : [];
  });
  const dependents = new Map<string, string[]>();
  for (const { location, requirements } of [...installed, ...copies]) {
    for (const name of requirements.keys()) {
      if (!dependents.get(name)?.push(folderName(location))) dependents.set(name, [folderName(location)]);
    }
  }
  return dependents;
});
