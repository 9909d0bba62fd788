// What an install started from and what it left. While both are the same, another would have nothing to do,
// and can say so without loading Arborist. The receipts are also how the store knows its projects.
import { existsSync, readlinkSync } from 'node:fs';
import path from 'node:path';
import { version } from '../../package.json';
import { disk, stampOf } from '../../server/model/disk/disk';
import { shortDigest } from '../../server/model/disk/home';
import { packageNamesIn } from '../../server/model/installed/installed-tree';
import { asObject, asStrings } from '../../server/model/text/json';
import { localManifests } from '../../server/model/manifests/local-folders';
import { isTarballName } from '../../server/model/manifests/local-path';
import { MANIFEST_NAME } from '../../server/model/manifests/manifest';
import { findNode, readNpmSettings } from '../../server/model/npm-settings';
import { childLocation } from '../../server/model/package';
import { folderAt, type Project } from '../../server/model/project';
import { readStoredJson } from '../../server/model/text/stored-json';
import { localSpecifiers } from '../../server/rules/written-specifiers';
import { loadChangeableProject, type ChangeableProject } from './disk/changeable-project';
import { ownFolders, slotsOf } from './links/slots';
import type { InstallOptions } from './messages';
import { inspect } from './disk/node-modules';
import type { NpmOptions } from './npm/configuration';
import { writeNote } from './disk/state-file';

const RECEIPT_VERSION = 1;
/** npm runs these in local folders on every install. */
const FOLDER_SCRIPTS = ['preinstall', 'install', 'postinstall', 'prepare'];

/** For each package that has commands, their paths from the root. */
export type Bins = Record<string, string[]>;

export function isAsReceipted(project: ChangeableProject, request: InstallOptions): boolean {
  const receipt = readStoredJson(disk, receiptFile(project.root));
  if (receipt.version !== RECEIPT_VERSION || receipt.inputs !== digestInputs(project, request)) return false;
  const { digest, linked } = digestInstalled(project);
  const isLinked = (location: string): boolean =>
    linked.some((each) => `${location}/`.startsWith(`${each}/`));
  return (
    receipt.installed === digest &&
    Object.entries(asObject(receipt.bins)).every(
      ([location, bins]) =>
        isLinked(location) || asStrings(bins).every((bin) => existsSync(folderAt(project, bin))),
    )
  );
}

/** Without `outcome`, another install might have something to do. */
export function writeReceipt(
  root: string,
  request: InstallOptions,
  outcome?: { npm: NpmOptions; bins: Bins },
): void {
  const project = outcome && loadChangeableProject(root, { mergesLock: true, keepsLock: true });
  const [, ...folders] = project ? localManifests(project) : [];
  const repeatsWork =
    (outcome?.npm.installLinks && folders.length > 0) ||
    (!outcome?.npm.ignoreScripts &&
      folders.some(({ value }) => FOLDER_SCRIPTS.some((event) => asObject(value.scripts)[event])));
  const proof = project &&
    !repeatsWork && {
      inputs: digestInputs(project, request),
      installed: digestInstalled(project).digest,
      bins: outcome.bins,
    };
  writeNote(receiptFile(root), { version: RECEIPT_VERSION, root, ...proof });
}

function receiptFile(root: string): string {
  return path.join(disk.notesFolder(root), 'install.json');
}

function digestInputs(project: Project, { npmFlags = [] }: InstallOptions): string {
  const { host, root, lock } = project;
  const tarballs = localSpecifiers(project).flatMap(({ target }) =>
    target && isTarballName(target) ? target : [],
  );
  return shortDigest(
    JSON.stringify([
      version,
      npmFlags.filter((flag) => !/^--(save-\w+|offline)\b/.test(flag)),
      readNpmSettings(host, root),
      [process.env.NODE_ENV, process.env.NODE_PRESERVE_SYMLINKS, process.arch],
      [findNode(host), ...tarballs].map((file) => stampOf(file)),
      localManifests(project).map(({ file }) => [file.path, file.text]),
      lock?.fileName,
    ]) + lock?.file.text,
  );
}

/** Looks through the links at the packages behind them, so that linking and unlinking change nothing here. */
function digestInstalled(project: ChangeableProject): { digest: string; linked: string[] } {
  const { links } = project.records;
  const slots = links.length > 0 ? [...slotsOf(project, links)] : [];
  const behindLinks = new Map(
    slots.filter(({ linkedTo }) => linkedTo !== undefined).map((slot) => [slot.location, slot.asideLocation]),
  );
  const lines: string[] = [];
  const dependents = new Map([...ownFolders(project)].map((location) => [location, location]));
  for (const [dependent, realLocation] of dependents) {
    const nodeModules = folderAt(project, childLocation(realLocation, ''));
    for (const name of inspect(nodeModules) ? packageNamesIn(project.host, nodeModules) : []) {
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
  return { digest: shortDigest(lines.sort().join('\n')), linked: [...behindLinks.keys()] };
}
