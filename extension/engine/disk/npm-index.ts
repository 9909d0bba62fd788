// node_modules/.package-lock.json, npm's index of what is installed. npm does without it when it is absent.
import { randomUUID } from 'node:crypto';
import { lutimesSync, mkdirSync, readFileSync, renameSync, rmSync, type Stats } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../server/model/disk/disk';
import { installedTree, NPM_INDEX_LOCATION } from '../../../server/model/installed/installed-tree';
import { asObject, parseJson } from '../../../server/model/text/json';
import { OWN_FOLDER } from '../../../server/model/installed/own-files';
import { isOwnInstall } from '../../../server/model/package';
import { folderAt, type Project } from '../../../server/model/project';
import { readStoredJson } from '../../../server/model/text/stored-json';
import { inspect, removeEmptyParents, writablePath } from './node-modules';
import { writeState } from './state-file';

const INDEX_ASIDE = `node_modules/${OWN_FOLDER}/.package-lock.json`;
// As much as npm allows.
const SLACK_MS = 10;
const STAND_IN_KEY = 'lockstepLinks';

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

/** While links are in place the index would lie. It is kept because only it says where packages came from. */
export function setNpmIndexAside(root: string): void {
  if (!hasNpmIndex(root)) return;
  const aside = writablePath(root, INDEX_ASIDE);
  mkdirSync(path.dirname(aside), { recursive: true });
  renameSync(writablePath(root, NPM_INDEX_LOCATION), aside);
}

/** For a tool that hashes the index, while the real one is aside. It lists no package, so npm ignores it. */
export function writeStandInIndex(root: string): void {
  if (!hasNpmIndex(root)) {
    writeState(root, NPM_INDEX_LOCATION, { [STAND_IN_KEY]: randomUUID(), packages: {} });
  }
}

/** For when the last link has gone. */
export function putNpmIndexBack(root: string): void {
  if (!hasNpmIndex(root)) writeState(root, NPM_INDEX_LOCATION, {});
  const stats = inspect(path.join(root, INDEX_ASIDE));
  if (!stats) return;
  const [aside, file] = [writablePath(root, INDEX_ASIDE), writablePath(root, NPM_INDEX_LOCATION)];
  const isUntouched = (location: string): boolean =>
    !isOwnInstall(location) ||
    (inspect(path.join(root, location))?.mtimeMs ?? Infinity) <= stats.mtimeMs + SLACK_MS;
  const isCurrent =
    !hasNpmIndex(root) && Object.keys(asObject(readStoredJson(disk, aside).packages)).every(isUntouched);
  if (isCurrent) renameSync(aside, file);
  else rmSync(aside);
  removeEmptyParents(aside);
  if (isCurrent) renewNpmIndex(root);
}

/** npm ignores an index that is older than node_modules, which tidying up after it was written has changed. */
export function renewNpmIndex(root: string): void {
  if (hasNpmIndex(root)) lutimesSync(writablePath(root, NPM_INDEX_LOCATION), new Date(), new Date());
}

/** npm writes it as the last step of an install. */
export function hasNpmIndex(root: string): boolean {
  const file = path.join(root, NPM_INDEX_LOCATION);
  const stats = inspect(file);
  return stats !== undefined && !isStandIn(file, stats);
}

function isStandIn(file: string, stats: Stats): boolean {
  return stats.isFile() && stats.size < 100 && readFileSync(file, 'utf8').includes(STAND_IN_KEY);
}
