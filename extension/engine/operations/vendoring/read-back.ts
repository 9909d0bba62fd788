// After the install: whether the lock and node_modules have what the plan said, and nothing else has.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { list } from 'tar';
import { scanFiles } from '../../../../server/model/disk/builds/scan';
import { disk } from '../../../../server/model/disk/disk';
import { installedTree } from '../../../../server/model/installed/installed-tree';
import { nameOfSource, sourceOf } from '../../../../server/model/lock/source';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { edgesOf, followSymlink } from '../../../../server/model/package';
import { folderAt, membersIn, type Project } from '../../../../server/model/project/project';
import { reachableFrom } from '../../../../server/model/reach';
import { findUses, keyOfUse, type LockedUse } from '../../../../server/model/vendor/uses';
import { readRecord, recordFileOf, tarballOf } from '../../../../server/model/vendor/vendored';
import type { Expectation } from '../../vendor-messages';
import { hasInstallScript } from './fixes';

interface ReadBack {
  /** What the package's uses are locked at: versions, or after `unvendor` any source that is not a registry. */
  versions: string[];
  /** To follow "After the install,". */
  breach?: string;
  /** A sentence about what may be a breach. */
  doubt?: string;
}

export function readBack(project: Project, expected: Expectation): ReadBack {
  const { tarball, uses, gone } = expected;
  const all = findUses(project, () => true);
  const moved = all.filter(({ key }) => uses.includes(key));
  const fixed = all.filter(({ locked }) => tarball && tarballOf(project, locked) === tarball);
  const versionOf = ({ version, locked }: LockedUse): string | [] =>
    (tarball ? undefined : nameOfSource(sourceOf(locked))) ?? version ?? [];
  const versions = [...new Set((tarball ? fixed : moved).flatMap(versionOf))];
  const left = all.find(
    (use) => !fixed.includes(use) && gone.includes(recordFileOf(project, use.locked) ?? ''),
  );
  if (left) return { versions, breach: `${describe(left)} is still the earlier tarball.` };
  if (!tarball) {
    const other = moved.find(({ locked }) => locked.name !== expected.name);
    if (other) return { versions, breach: `${describe(other)} is another package, ${other.locked.name}.` };
    return { versions, doubt: findLeftover(project, gone, moved) };
  }
  const breach = findWrongUse(expected, all, fixed);
  return { versions, ...(breach ? { breach } : compareWithTarball(project, tarball, fixed)) };
}

function findWrongUse(
  { name, uses, others }: Expectation,
  all: LockedUse[],
  fixed: LockedUse[],
): string | undefined {
  const missed = all.find((use) => uses.includes(use.key) && !fixed.includes(use));
  if (missed) return `${describe(missed)} is still the published package.`;
  const strayed = all.find(
    (use) => use.key in others && (fixed.includes(use) || use.version !== others[use.key]),
  );
  if (strayed) return `${describe(strayed)} was to stay at ${others[strayed.key]}, and did not.`;
  return fixed.length === 0 ? `nothing has the tarball of ${name}.` : undefined;
}

function compareWithTarball(
  project: Project,
  tarball: string,
  fixed: LockedUse[],
): Omit<ReadBack, 'versions'> {
  const stale = compareInstalled(project, tarball, fixed).find(({ differing }) => differing);
  if (!stale) return {};
  const fault = `${stale.location}/${stale.differing} is not the tarball's.`;
  return hasInstallScript(readManifest(disk, folderAt(project, stale.location))?.value ?? {})
    ? { doubt: `${fault} The package's install script may have changed it.` }
    : { breach: fault };
}

/** A manager may keep a folder that has the right name and version. */
function findLeftover(project: Project, records: string[], moved: LockedUse[]): string | undefined {
  const kept = records
    .flatMap((file) => {
      const record = readRecord(project, file);
      const tarball = typeof record === 'object' && path.join(file, '..', record.tarball);
      return tarball && disk.files.kind(tarball) ? compareInstalled(project, tarball, moved) : [];
    })
    .find(({ differing }) => !differing);
  return (
    kept &&
    `${kept.location} has the same files as the tarball had. Unless the fix changed none, delete node_modules and install again.`
  );
}

function describe({ dependent, requiredAs }: LockedUse): string {
  return `the ${requiredAs} of ${dependent.name}`;
}

/** Each folder that these requirements lead to, with its first file that differs from the tarball's. */
function compareInstalled(
  project: Project,
  tarball: string,
  uses: LockedUse[],
): { location: string; differing?: string }[] {
  const keys = new Set(uses.map(({ key }) => key));
  const tree = installedTree(project);
  const locations = [...reachableFrom(tree, membersIn(project, tree))].flatMap((dependent) =>
    edgesOf(tree, dependent).flatMap(({ requirement, found }) =>
      found && keys.has(keyOfUse(project, dependent, requirement.name))
        ? (followSymlink(tree, found) ?? found).location
        : [],
    ),
  );
  const digests = digestFilesIn(tarball);
  return [...new Set(locations)].map((location) => {
    const present = scanFiles(folderAt(project, location), digests.keys(), undefined);
    // `yarn autoclean` removes documents, so only code has to be there.
    const [differing] =
      [...digests].find(([file, digest]) =>
        present.has(file) ? !present.get(file)?.digest.startsWith(digest) : /\.[cm]?js$/.test(file),
      ) ?? [];
    return { location, differing };
  });
}

/** Without a command whose first line has a Windows line end, since managers take that off. */
function digestFilesIn(tarball: string): Map<string, string> {
  const digests = new Map<string, string>();
  list({
    file: tarball,
    sync: true,
    onReadEntry(entry) {
      const pieces: Buffer[] = [];
      entry.on('data', (piece) => pieces.push(piece));
      entry.on('end', () => {
        const bytes = Buffer.concat(pieces);
        if (/^#!.*\r\n/.test(bytes.toString('latin1', 0, 1024))) return;
        const digest = createHash('sha256').update(bytes).digest('hex').slice(0, 32);
        digests.set(entry.path.replace(/^[^/]+\/(\.\/)?/, ''), digest);
      });
    },
  });
  return digests;
}
