// `ci` starts from empty node_modules folders. What was in them is only moved away, so that a failure loses nothing.
import path from 'node:path';
import { LINK_RECORDS_LOCATION } from '../../server/model/links/link-records';
import { OWN_FOLDER } from '../../server/model/installed/own-files';
import { childLocation } from '../../server/model/package';
import { folderAt, type Project } from '../../server/model/project';
import { inspect, moveLocation, removeLocation, writablePath } from './disk/node-modules';

const KEPT_NAMES = [OWN_FOLDER, path.posix.basename(LINK_RECORDS_LOCATION)];

export function setPackagesAside(project: Project): void {
  for (const { nodeModules, previous } of placesOf(project)) {
    for (const name of namesIn(project, nodeModules)) {
      moveLocation(project.root, `${nodeModules}/${name}`, `${previous}/${name}`);
    }
  }
}

/** Arborist has taken back what it added, bar empty folders. */
export function putPackagesBack(project: Project): void {
  for (const { nodeModules, previous } of placesOf(project)) {
    for (const name of namesIn(project, previous)) {
      removeLocation(project.root, `${nodeModules}/${name}`);
      moveLocation(project.root, `${previous}/${name}`, `${nodeModules}/${name}`);
    }
  }
}

/** The paths of what was set aside, for those who can remove them faster. */
export function packagesSetAside(project: Project): string[] {
  return placesOf(project).flatMap(({ previous }) =>
    namesIn(project, previous).map((name) => writablePath(project.root, `${previous}/${name}`)),
  );
}

export function discardPackagesSetAside(project: Project): void {
  for (const { previous } of placesOf(project)) removeLocation(project.root, previous);
}

function placesOf({ members }: Project): { nodeModules: string; previous: string }[] {
  return members.map(({ location }) => ({
    nodeModules: childLocation(location, '').slice(0, -1),
    previous: childLocation(location, `${OWN_FOLDER}/previous`),
  }));
}

function namesIn(project: Project, location: string): string[] {
  const folder = folderAt(project, location);
  const names = inspect(folder)?.isDirectory() ? project.host.files.names(folder) : [];
  return names.filter((name) => !KEPT_NAMES.includes(name));
}
