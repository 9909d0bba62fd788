// Which clones need an install now, and with which command.
import validRange from 'semver/ranges/valid';
import { relativePath, type Host } from '../../../../server/model/host';
import { resolveFolder } from '../../../../server/model/installed/package-folders';
import { SYNCED_MARKER } from '../../../../server/model/installed/stored-paths';
import { findCorrection } from '../../../../server/model/links/recipes/corrections';
import { isLocalFolder, membersOf } from '../../../../server/model/links/siblings';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { findPackageManager } from '../../../../server/model/loading/find-manager';
import { readManifest, type Manifest } from '../../../../server/model/manifests/manifest';
import { isInRange } from '../../../../server/model/manifests/ranges';
import { isOptional, isPeer, readRequirements } from '../../../../server/model/package';
import { hasFile } from '../../../../server/model/settings/settings-files';
import type { Build, Install, Preparation } from '../../link-messages';
import { readLearned } from './notes';

interface InstallWish {
  /** The project's own folder, which is never installed from here. */
  root: string;
  ignoresScripts: boolean;
}

export function planInstalls(
  host: Host,
  wish: InstallWish,
  planned: Pick<Preparation, 'packages' | 'builds'>,
): Install[] {
  const clones = new Map<string, Manifest[]>();
  for (const each of planned.packages.flatMap((folder) => readManifest(host, folder) ?? [])) {
    const folder = findProjectRoot(host, each.folder);
    if (folder !== wish.root) clones.set(folder, [...(clones.get(folder) ?? []), each]);
  }
  return [...clones].flatMap(([clone, members]) => {
    const top = readManifest(host, clone);
    const builds = planned.builds.filter((build) => build.clone === clone);
    return (top && planInstall(host, top, members, builds, wish)) ?? [];
  });
}

function planInstall(
  host: Host,
  top: Manifest,
  members: Manifest[],
  builds: Build[],
  { ignoresScripts }: InstallWish,
): Install | undefined {
  const clone = top.folder;
  const { install: last, needsWhole } = readLearned(clone);
  // A clone that is used as it is written needs none of its tools.
  const withDev = builds.length > 0;
  const lacks = [...new Set(withDev ? [top, ...members] : members)].flatMap((each) =>
    findLacking(host, each, withDev),
  );
  const isLacking = lacks.length > 0 || !!last?.isUnfinished;

  const corrections = members.flatMap(({ folder }) => findCorrection(host, folder, 'install') ?? []);
  const given = corrections.find(({ folder }) => folder !== clone) ?? corrections[0];
  if (given) {
    const isDue = given.line !== '' && (isLacking || last?.line !== given.line);
    return isDue ? { clone, folder: given.folder, run: given.line, lacks } : undefined;
  }
  const buildsMembers = builds.some(
    ({ folder, makes }) => folder === clone && makes.some((each) => each !== clone),
  );
  const mustBeWhole = !!needsWhole || buildsMembers;
  const isShort = (mustBeWhole && last?.isPartial) || (last?.scripts === 'ignored' && !ignoresScripts);
  if (!isLacking && !isShort) return undefined;

  const manager = findPackageManager(host, top);
  const hasLock = manager.lockNames.some((name) => hasFile(host, clone, name));
  const needed = members.filter(({ folder }) => folder !== clone);
  const only =
    mustBeWhole || membersOf(host, top).length <= needed.length
      ? undefined
      : needed.map(({ name, folder }) => ({ name, location: relativePath(host.platform, clone, folder) }));
  const wordsFor = (change: { ignoresScripts?: boolean; only?: undefined }): string[] => [
    manager.command,
    ...manager.wordsForClone({ hasLock, ignoresScripts, only, ...change }),
  ];
  return {
    clone,
    folder: clone,
    run: wordsFor({}),
    withoutScripts: ignoresScripts ? undefined : wordsFor({ ignoresScripts: true }),
    isPartial: wordsFor({}).length !== wordsFor({ only: undefined }).length,
    lacks,
  };
}

/** A version that is out of range counts too, as after a pull. One that is linked there is as its user wants it. */
function findLacking(host: Host, { value, folder }: Manifest, withDev: boolean): string[] {
  const lacking = [...readRequirements(value, { withDev }).values()].filter((requirement) => {
    const { name, specifier } = requirement;
    if (isOptional(requirement) || isPeer(requirement)) return false;
    const found = resolveFolder(host, folder, name);
    if (!found) return true;
    const isInstalled = !isLocalFolder(host, found) && !hasFile(host, found, SYNCED_MARKER);
    return (
      isInstalled &&
      !isInRange(readManifest(host, found)?.version, specifier) &&
      validRange(specifier) !== null
    );
  });
  return lacking.map(({ name, specifier }) => `${name}@${specifier}`);
}
