// node_modules/.package-lock.json, npm's index of what is installed. npm does without it when it is absent.
import { rmSync } from 'node:fs';
import { installedTree, NPM_INDEX_LOCATION } from '../../server/model/installed-tree';
import { asObject, parseJson } from '../../server/model/json';
import { isOwnInstall } from '../../server/model/package';
import { folderAt, type Project } from '../../server/model/project';
import { inspect, writablePath } from './node-modules';

/** For when it no longer says what is on the disk. */
export function forgetNpmIndex(root: string): void {
  rmSync(writablePath(root, NPM_INDEX_LOCATION), { force: true });
}

/** `npm install --package-lock-only` rewrites the index and installs nothing, and Arborist would believe it. */
export function forgetNpmIndexIfWrong(project: Project): void {
  const file = project.host.files.read(folderAt(project, NPM_INDEX_LOCATION), Infinity);
  if (!file || inspect(folderAt(project, 'node_modules'))?.isSymbolicLink()) return;
  const installed = installedTree(project);
  const isWrong = Object.entries(asObject(parseJson(file).value.packages)).some(([location, entry]) => {
    const { version } = asObject(entry);
    return isOwnInstall(location) && version !== undefined && installed.at(location)?.version !== version;
  });
  if (isWrong) forgetNpmIndex(project.root);
}
