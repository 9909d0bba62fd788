// Keeps node_modules/.bin in step with a slot. npm's bin-links would chmod and rewrite files in the linked folder.
import { existsSync, mkdirSync, readFileSync, readlinkSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import cmdShim from 'cmd-shim';
import normalizeBins from 'npm-normalize-package-bin';
import readCmdShim from 'read-cmd-shim';
import { disk } from '../../../../server/model/disk/disk';
import { isInside, realPathOrSame } from '../../../../server/model/host';
import { asideLocationOf } from '../../../../server/model/installed/own-files';
import { readSyncedCopy } from '../../../../server/model/installed/synced-copy';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { childLocation, folderName } from '../../../../server/model/package';
import { folderAt, isLaidOutAsLocked, type Project } from '../../../../server/model/project/project';
import { asObject, asString } from '../../../../server/model/text/json';
import { inspect, removeLocation, writablePath } from '../../disk/node-modules';

const SHIM_ENDINGS = ['', '.cmd', '.ps1'];

/** A command that belongs to another package is left to it. */
export async function relinkBins(project: Project, location: string): Promise<void> {
  if (isLaidOutAsLocked(project)) return relinkBinsAt(project, location, []);
  // Another manager's own commands lead through the slot, so they run the link, and stay as it made them.
  const { host, members } = project;
  const isLinked = readSyncedCopy(project, location) !== undefined;
  const real = readManifest(host, folderAt(project, isLinked ? asideLocationOf(location) : location));
  const theirs = [...(real ? binsOf(real).keys() : [])];
  const realPathOf = (other: string): string => realPathOrSame(host, folderAt(project, other));
  for (const member of members) {
    const used = childLocation(member.location, folderName(location));
    if (realPathOf(used) === realPathOf(location)) await relinkBinsAt(project, used, theirs);
  }
}

export function commandName(file: string): string {
  return file.replace(/\.(cmd|ps1|exe|bunx)$/i, '');
}

async function relinkBinsAt(project: Project, location: string, untouched: string[]): Promise<void> {
  const { host, root } = project;
  const folder = folderAt(project, location);
  const binLocation = `${location.slice(0, -folderName(location).length)}.bin`;
  const manifest = readManifest(host, folder);
  const wanted = [...(manifest ? binsOf(manifest) : [])].flatMap(([name, relative]) => {
    const file = path.join(folder, relative);
    return untouched.includes(name) || host.files.kind(file) !== 'file' ? [] : { name, file };
  });

  for (const entry of host.files.names(folderAt(project, binLocation))) {
    if (untouched.includes(commandName(entry))) continue;
    const command = folderAt(project, `${binLocation}/${entry}`);
    const found = readCommand(command);
    const isRight = wanted.some(
      ({ name, file }) =>
        file === found?.file &&
        needsShim(file) === found.isShim &&
        SHIM_ENDINGS.some((end) => entry === name + end),
    );
    const isOurs = found ? isInside(host.platform, folder, found.file) : inspect(command)?.size === 0;
    if (isOurs && !isRight) removeLocation(root, `${binLocation}/${entry}`);
  }
  for (const { name, file } of wanted) await makeCommand(project, `${binLocation}/${name}`, file);
}

/** One that is there already is kept. */
export async function makeCommand({ root }: Project, location: string, file: string): Promise<void> {
  const command = writablePath(root, location);
  const stats = inspect(command);
  // A shim becomes executable last.
  if (!existsSync(file) || (stats && (process.platform === 'win32' || stats.mode & 0o100))) return;
  mkdirSync(path.dirname(command), { recursive: true });
  if (needsShim(file)) await cmdShim(file, command);
  else if (!stats) symlinkSync(path.relative(path.dirname(command), file), command);
}

/** A compiler's output is seldom executable. A shim runs it by its first line all the same. */
function needsShim(file: string): boolean {
  return process.platform === 'win32' || (statSync(file).mode & 0o100) === 0;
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
    const target = isShim ? readShim(command).replaceAll('\\', '/') : readlinkSync(command);
    return { file: path.resolve(command, '..', target), isShim };
  } catch {
    return undefined;
  }
}

/** pnpm 12 writes a shim that npm's reader does not know, and names its file in a comment. */
function readShim(command: string): string {
  return /^# cmd-shim-target=(.*)$/m.exec(readFileSync(command, 'utf8'))?.[1] ?? readCmdShim.sync(command);
}
