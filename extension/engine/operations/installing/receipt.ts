// Remembers that a plan came out empty. While its inputs and node_modules are the same, the next would be empty too, and
// is not made. The receipts are also how the store knows its projects.
import { readlinkSync } from 'node:fs';
import path from 'node:path';
import { version } from '../../../../package.json';
import { disk, stampOf } from '../../../../server/model/disk/disk';
import { shortDigest } from '../../../../server/model/disk/home';
import { packageNamesIn } from '../../../../server/model/installed/installed-tree';
import { HELD_SCRIPTS } from '../../../../server/model/installed/own-files';
import { isTarballName } from '../../../../server/model/manifests/local-path';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { childLocation } from '../../../../server/model/package';
import { localManifests } from '../../../../server/model/project/local-folders';
import { folderAt, ownFolders, type Project } from '../../../../server/model/project/project';
import { findNodeCommand, readNpmSettings } from '../../../../server/model/settings/npm-settings';
import { readStoredJson } from '../../../../server/model/text/stored-json';
import { localSpecifiers } from '../../../../server/rules/manifests/written-specifiers';
import type { ChangeableProject } from '../../disk/changeable-project';
import { inspect } from '../../disk/node-modules';
import { npmIndexLocation } from '../../disk/npm-index';
import { writeNoteIfPossible } from '../../disk/state-file';
import { findBehindLinks } from '../../links/slots/slots';

const RECEIPT_VERSION = 1;

export function hadNothingToDo(project: ChangeableProject, flags: string[]): boolean {
  const receipt = readStoredJson(disk, receiptFile(project));
  return (
    receipt.version === RECEIPT_VERSION &&
    receipt.inputs === digestInputs(project, flags) &&
    receipt.installed === digestInstalled(project)
  );
}

export function leaveReceipt(project: ChangeableProject, flags: string[], wasIdle: boolean): void {
  const proof = wasIdle && { inputs: digestInputs(project, flags), installed: digestInstalled(project) };
  writeNoteIfPossible(receiptFile(project), { version: RECEIPT_VERSION, root: project.root, ...proof });
}

function receiptFile({ root }: Project): string {
  return path.join(disk.notesFolder(root), 'install.json');
}

function digestInputs(project: Project, flags: string[]): string {
  const { host, root, npmLock: lock } = project;
  const tarballs = localSpecifiers(project).flatMap(({ target }) =>
    target && isTarballName(target) ? target : [],
  );
  return shortDigest(
    JSON.stringify([
      version,
      flags,
      readNpmSettings(host, root),
      [process.env.NODE_ENV, process.env.NODE_PRESERVE_SYMLINKS, process.arch, process.version],
      [findNodeCommand(host) ?? '', ...tarballs].map((file) => stampOf(file)),
      localManifests(project).map(({ file }) => [file.path, file.text]),
      lock?.fileName,
    ]) + lock?.file.text,
  );
}

function digestInstalled(project: ChangeableProject): string {
  const behindLinks = findBehindLinks(project);
  const stamp = (location: string): string => `${location} ${stampOf(folderAt(project, location))}`;
  const lines = [stamp(npmIndexLocation(project.root)), stamp(HELD_SCRIPTS)];
  const dependents = new Map([...ownFolders(project)].map((location) => [location, location]));
  for (const [dependent, realLocation] of dependents) {
    const nodeModules = folderAt(project, childLocation(realLocation, ''));
    if (!inspect(nodeModules)) continue;
    lines.push(stamp(childLocation(realLocation, '.bin')));
    for (const name of packageNamesIn(project.host, nodeModules)) {
      const location = childLocation(dependent, name);
      const real = behindLinks.get(location) ?? childLocation(realLocation, name);
      const folder = folderAt(project, real);
      const stats = inspect(folder);
      if (stats?.isSymbolicLink()) lines.push(`${location} ${readlinkSync(folder)}`);
      else if (stats) {
        const { ino, size, mtimeMs } = inspect(path.join(folder, MANIFEST_NAME)) ?? {};
        lines.push(`${location} ${ino} ${size} ${mtimeMs}`);
        dependents.set(location, real);
      }
    }
  }
  return shortDigest(lines.sort().join('\n'));
}
