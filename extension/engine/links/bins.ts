// Keeps node_modules/.bin in step with a slot. npm's bin-links would chmod and rewrite files in the linked folder.
import { mkdirSync, readlinkSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import cmdShim from 'cmd-shim';
import normalizeBins from 'npm-normalize-package-bin';
import readCmdShim from 'read-cmd-shim';
import { disk } from '../../../server/model/disk/disk';
import { isInside, realPathOrSame } from '../../../server/model/host';
import { asideLocationOf } from '../../../server/model/installed/own-files';
import { readSyncedCopy } from '../../../server/model/links/synced-copy';
import { readManifest, type Manifest } from '../../../server/model/manifests/manifest';
import { childLocation, folderName } from '../../../server/model/package';
import { folderAt, isNpmProject, type Project } from '../../../server/model/project';
import { asObject, asString } from '../../../server/model/text/json';
import { inspect, removeLocation, writablePath } from '../disk/node-modules';

const SHIM_ENDINGS = ['', '.cmd', '.ps1'];

/** A command that belongs to another package is left to it. */
export async function relinkBins(project: Project, location: string): Promise<void> {
  if (isNpmProject(project)) return relinkBinsAt(project, location, []);
  // Another manager's own commands lead through the slot, and stay as it made them.
  const { host, members } = project;
  const real = readManifest(host, folderAt(project, asideLocationOf(location)));
  const own = !real && !readSyncedCopy(project, location) && readManifest(host, folderAt(project, location));
  const theirs = [real, own].flatMap((manifest) => (manifest ? [...binsOf(manifest).keys()] : []));
  const isSame = (other: string): boolean =>
    other === location ||
    realPathOrSame(host, folderAt(project, other)) === realPathOrSame(host, folderAt(project, location));
  for (const used of members
    .map((member) => childLocation(member.location, folderName(location)))
    .filter(isSame)) {
    await relinkBinsAt(project, used, theirs);
  }
}

async function relinkBinsAt(project: Project, location: string, untouched: string[]): Promise<void> {
  const { host, root } = project;
  const folder = folderAt(project, location);
  const binLocation = `${location.slice(0, -folderName(location).length)}.bin`;
  const manifest = readManifest(host, folder);
  const wanted = [...(manifest ? binsOf(manifest) : [])].flatMap(([name, relative]) => {
    const file = path.join(folder, relative);
    if (untouched.includes(name) || host.files.kind(file) !== 'file') return [];
    // A compiler's output is seldom executable. A shim runs it by its first line all the same.
    const needsShim = host.platform.isWindows || (statSync(file).mode & 0o100) === 0;
    return { name, file, needsShim };
  });

  for (const entry of host.files.names(folderAt(project, binLocation))) {
    if (untouched.includes(entry.replace(/\.(cmd|ps1|exe|bunx)$/i, ''))) continue;
    const command = folderAt(project, `${binLocation}/${entry}`);
    const found = readCommand(command);
    const isRight = wanted.some(
      ({ name, file, needsShim }) =>
        file === found?.file &&
        needsShim === found.isShim &&
        SHIM_ENDINGS.some((end) => entry === name + end),
    );
    const isOurs = found ? isInside(host.platform, folder, found.file) : inspect(command)?.size === 0;
    if (isOurs && !isRight) removeLocation(root, `${binLocation}/${entry}`);
  }
  for (const { name, file, needsShim } of wanted) {
    const command = writablePath(root, `${binLocation}/${name}`);
    const stats = inspect(command);
    // A shim becomes executable last.
    if (stats && (host.platform.isWindows || stats.mode & 0o100)) continue;
    mkdirSync(path.dirname(command), { recursive: true });
    if (needsShim) await cmdShim(file, command);
    else if (!stats) symlinkSync(path.relative(path.dirname(command), file), command);
  }
}

/** Each command's file, relative to the package. npm's own rules keep both inside their folders. */
export function binsOf({ value, folder }: Manifest): Map<string, string> {
  const binFolder = asString(asObject(value.directories).bin);
  const inFolder = (relative: string): string[] =>
    disk.files
      .names(path.join(folder, relative))
      .filter((name) => !name.startsWith('.'))
      .map((name) => `${relative}/${name}`);
  const bin = value.bin ?? (binFolder && inFolder(path.posix.join('/', binFolder)));
  const listed = Array.isArray(bin) ? bin.filter((each) => typeof each === 'string') : bin;
  return new Map(Object.entries(normalizeBins({ name: asString(value.name), bin: listed }).bin ?? {}));
}

export function readCommand(command: string): { file: string; isShim: boolean } | undefined {
  try {
    const isShim = !inspect(command)?.isSymbolicLink();
    const target = isShim ? readCmdShim.sync(command).replaceAll('\\', '/') : readlinkSync(command);
    return { file: path.resolve(command, '..', target), isShim };
  } catch {
    return undefined;
  }
}
