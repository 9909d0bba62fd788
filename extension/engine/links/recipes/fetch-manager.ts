// Fetches a package manager from the user's registry into LOCKSTEP_HOME, once. None of its install scripts runs.
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { checkPlatform } from 'npm-install-checks';
import pickManifest from 'npm-pick-manifest';
import pacote from 'pacote';
import rcompare from 'semver/functions/rcompare';
import { binsOf } from '../../../../server/model/disk/bins';
import { disk } from '../../../../server/model/disk/disk';
import { inLockstepHome } from '../../../../server/model/disk/home';
import { releaseOf, type UsersNode } from '../../../../server/model/disk/users-node';
import { IN_HOME } from '../../../../server/model/installed/stored-paths';
import {
  describeWantedManager,
  type WantedManager,
} from '../../../../server/model/links/recipes/wanted-manager';
import { isInRange } from '../../../../server/model/manifests/ranges';
import { asObject, asString } from '../../../../server/model/text/json';
import { readStoredJson } from '../../../../server/model/text/stored-json';
import { readPackageFolder } from '../../disk/package-folder';
import { EngineError, type Job } from '../../messages';
import { loadNpmOptions, type NpmOptions } from '../../npm/configuration';
import { findToolchain } from '../../npm/toolchain';
import { asStep } from '../../steps';
import { fillShelf, unpack } from './shelf';

const NOTE = 'fetched.json';
const NOTE_VERSION = 1;
/** corepack has written pins with each of these. */
const PIN_ALGORITHMS = ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'];

interface Note {
  release: string;
  /** Its `engines.node`. */
  node: string;
  /** By name, the file of each, from the manager's folder. */
  commands: Record<string, string>;
  isNative: boolean;
  /** In the form of a pin's. */
  hashes: string[];
}

type FetchedManager = Note & { folder: string };

export async function fetchManager(job: Job, clone: string, wanted: WantedManager): Promise<FetchedManager> {
  const { node } = findToolchain(clone);
  const shelf = inLockstepHome(IN_HOME.managers, `${node.os}-${node.cpu}`);
  const fetched = findFetched(shelf, wanted, node) ?? (await fetchAnew(job, shelf, wanted, node));
  requirePinnedHash(wanted, fetched);
  if (isInRange(releaseOf(node), fetched.node)) return fetched;
  const message = `${wanted.command} ${fetched.release} needs Node ${fetched.node}, and you have ${releaseOf(node)}. Run the command again with such a Node.`;
  throw new EngineError({ code: 'EBADENGINE', message });
}

function findFetched(shelf: string, wanted: WantedManager, node: UsersNode): FetchedManager | undefined {
  const all = disk.files
    .names(shelf)
    .filter((name) => name.startsWith(`${wanted.command}@`))
    .flatMap((name) => readFetched(path.join(shelf, name)) ?? [])
    .filter(({ release }) => fits(release, wanted))
    .sort((one, other) => rcompare(one.release, other.release));
  const usable = all.filter((each) => isInRange(releaseOf(node), each.node));
  const isOnlyChoice = ({ release }: Note): boolean => wanted.ranges.includes(release);
  return (
    usable.find(({ release }) => isInRange(release, wanted.preferred ?? '*')) ??
    usable[0] ??
    all.find(isOnlyChoice)
  );
}

function readFetched(folder: string): FetchedManager | undefined {
  const stored = readStoredJson(disk, path.join(folder, NOTE));
  const files = Object.values(asObject(stored.commands)).map((file) => path.join(folder, String(file)));
  const isWhole = files.length > 0 && files.every((file) => disk.files.kind(file));
  return stored.version === NOTE_VERSION && isWhole ? { ...(stored as unknown as Note), folder } : undefined;
}

async function fetchAnew(
  job: Job,
  shelf: string,
  wanted: WantedManager,
  node: UsersNode,
): Promise<FetchedManager> {
  const step = asStep(job, `Fetching ${describeWantedManager(wanted)}`);
  // A manager's list of versions takes longer to read than its tarball, and is needed twice.
  const npm = { ...(await loadNpmOptions(job)), packumentCache: new Map() };
  const release = await chooseRelease(wanted, { ...npm, nodeVersion: node.version });
  const folder = path.join(shelf, `${wanted.command}@${release}`);
  const known = readFetched(folder);
  if (known) return known;
  const isWhole = (): boolean => !!readFetched(folder);
  const note = await fillShelf(folder, isWhole, async (unfinished) => {
    const filled = await fill(unfinished, wanted, release, node, npm);
    requirePinnedHash(wanted, filled);
    writeFileSync(path.join(unfinished, NOTE), JSON.stringify({ version: NOTE_VERSION, ...filled }));
    return filled;
  });
  step.end(`Fetched ${wanted.command} ${release}`);
  return { ...note, folder };
}

/** The newest that fits and runs on the user's Node. A pinned one is not held back by `min-release-age`. */
async function chooseRelease(wanted: WantedManager, npm: NpmOptions): Promise<string> {
  const packument = await pacote.packument(wanted.program.package, { ...npm, fullMetadata: !!npm.before });
  const fitting = Object.keys(packument.versions ?? {}).filter((release) => fits(release, wanted));
  const preferred = fitting.filter((release) => isInRange(release, wanted.preferred ?? '*'));
  const [first, ...others] = preferred.length > 0 ? preferred : fitting;
  if (first) {
    return others.length > 0 ? pickManifest(packument, [first, ...others].join('||'), npm).version : first;
  }
  const message = `The registry has no ${describeWantedManager(wanted)}, as ${wanted.program.package}.`;
  throw new EngineError({ code: 'ETARGET', message });
}

async function fill(
  folder: string,
  wanted: WantedManager,
  release: string,
  node: UsersNode,
  npm: NpmOptions,
): Promise<Note> {
  const { command, program } = wanted;
  const own = path.join(folder, 'package');
  const tarball = await unpack({ name: program.package, version: release }, own, npm);
  const hashed = program.hashedFile ? readFileSync(path.join(own, program.hashedFile)) : tarball;
  const manifest = readPackageFolder(own);
  const commands = Object.fromEntries([...binsOf(manifest)].map(([name, file]) => [name, `package/${file}`]));

  const native = program.nativeFor?.({ ...node, isMusl: usesMusl(node) });
  const nativeRelease = native && asString(asObject(manifest.value.optionalDependencies)[native.package]);
  if (native && nativeRelease) {
    await unpack({ name: native.package, version: nativeRelease }, path.join(folder, 'native'), npm);
    // As its install script would, since the program looks for its other files beside itself.
    const file = `${path.posix.dirname(commands[command] ?? 'package/')}/${path.posix.basename(native.file)}`;
    renameSync(path.join(folder, 'native', native.file), path.join(folder, file));
    chmodSync(path.join(folder, file), 0o755);
    commands[command] = file;
  } else if (!/\.[cm]?js$/.test(commands[command] ?? '')) {
    const message = `${command} ${release} has no program for ${node.os} on ${node.cpu}.`;
    throw new EngineError({ code: 'EBADPLATFORM', message });
  }
  return {
    release,
    node: (!nativeRelease && asString(asObject(manifest.value.engines).node)) || '*',
    commands: nativeRelease ? { [command]: commands[command] ?? '' } : commands,
    isNative: !!nativeRelease,
    hashes: PIN_ALGORITHMS.map((name) => `${name}.${createHash(name).update(hashed).digest('hex')}`),
  };
}

function requirePinnedHash({ command, hash }: WantedManager, { release, hashes }: Note): void {
  if (!hash || hashes.includes(hash.toLowerCase())) return;
  const message = `The registry's ${command} ${release} does not have the hash that "packageManager" pins, so it was not run.`;
  throw new EngineError({ code: 'EINTEGRITY', message });
}

function fits(release: string, { ranges }: WantedManager): boolean {
  return (ranges.length > 0 ? ranges : ['>=0']).every((range) => isInRange(release, range));
}

function usesMusl({ os, cpu }: UsersNode): boolean {
  try {
    checkPlatform({ libc: ['musl'] }, false, { os, cpu });
    return true;
  } catch {
    return false;
  }
}
