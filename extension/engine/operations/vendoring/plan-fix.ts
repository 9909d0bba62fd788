// One package's part in a plan: its tarball, diff and record, what the install is to give, and what to know of it.
import { createHash } from 'node:crypto';
import path from 'node:path';
import semver from 'semver';
import { disk } from '../../../../server/model/disk/disk';
import { relativePath } from '../../../../server/model/host';
import { findRepository } from '../../../../server/model/loading/discovery';
import { RECORD_SUFFIX, stemOf, tarballName } from '../../../../server/model/manifests/vendored-names';
import { folderAt } from '../../../../server/model/project/project';
import { chooseVendorFolder, findFolderFault } from '../../../../server/model/vendor/folder';
import { releaseOf } from '../../../../server/model/vendor/record';
import { warnOfDockerfiles, warnOfPublished } from '../../../../server/model/vendor/travel';
import { recordFileOf, type Vendored } from '../../../../server/model/vendor/vendored';
import type { ChangeableProject } from '../../disk/changeable-project';
import type { Contents } from '../../disk/move';
import { readPublishedFiles } from '../../links/building/good-builds';
import { EngineError, type Job } from '../../messages';
import { packContents } from '../../npm/packing';
import type { Expectation, PlannedPackage } from '../../vendor-messages';
import { hasInstallScript, type Fix, type Fixes } from './fixes';
import { requireImportsPacked } from './left-out';
import { findReplaced, planSpecifiers } from './redirect';
import { makeSourceDiff } from './source-diff';

export interface Part {
  fix: Fix;
  record: Vendored;
  /** The records of the earlier fixes that it replaces. */
  earlier: Vendored[];
  /** The tarball and the diff, by their paths. */
  contents: [string, Buffer][];
  /** Where the lock has a copy that it replaces, with a higher version than its own. */
  newer: string[];
  planned: PlannedPackage;
  expected: Expectation;
  cautions: string[];
}

interface Planning extends Fixes {
  project: ChangeableProject;
  records: Vendored[];
  into?: string;
  /** Those that have been planned so far. */
  parts: Part[];
}

export async function planFix(
  job: Job,
  { project, fixes, neighbours, records, into, parts }: Planning,
  fix: Fix,
): Promise<Part> {
  const { name, version } = fix;
  const replaced = findReplaced(project, fix, records, neighbours);
  const { earlier } = replaced;
  const [last] = earlier;
  // An upgrade by hand leaves a fix that nothing uses, and its release is no concern of this one.
  const used = earlier.filter(({ file }) =>
    replaced.vendored.some(({ locked }) => recordFileOf(project, locked) === file),
  );
  const versions = [
    ...(used.length + replaced.published.length > 0 ? used : earlier).flatMap((each) => each.replaces),
    ...replaced.published.flatMap((use) => use.version ?? []),
  ];
  const replaces = [...new Set(versions)].filter((each) => semver.valid(each)).sort(semver.rcompare);
  const release = releaseOf({ version, replaces });
  const carried = earlier.find((each) => releaseOf(each) === release) ?? used[0];
  const folder = requireFolder(project, into ?? (last && path.dirname(last.file)));
  const stem = stemOf(name, release);

  // A diff is of the whole repository, so a sibling there shares that of the package that it goes with.
  const shared = parts.find(
    (each) =>
      fix.goesWith?.includes(each.fix.name) &&
      each.fix.facts.source?.root === fix.facts.source?.root &&
      path.dirname(each.record.file) === folder,
  )?.record.source;
  const files = readFixFiles(fix);
  const [own, { bytes }] = await Promise.all([
    shared ? undefined : makeSourceDiff(job, project, fix, release, carried),
    packContents(files),
  ]);
  requireImportsPacked(
    fix,
    files,
    (file) => !own?.source || own.files.includes(path.posix.join(directoryOf(fix), file)),
  );
  const tarball = path.join(folder, tarballName(stem, createHash('sha256').update(bytes).digest('hex')));
  const { specifiers, redirects } = planSpecifiers(project, fix, replaced, tarball, fixes);
  const source = shared
    ? { ...shared, directory: directoryOf(fix) }
    : own?.source && { ...own.source, directory: directoryOf(fix), diff: `${stem}.diff` };
  const goesWith = findLeads(fix, last);
  const uses = [...replaced.vendored, ...replaced.published];
  const was = uses[0]?.locked;

  const cautions = [
    ...(own?.cautions ?? []),
    fix.caution,
    release !== version && `The tarball has ${name} ${version}, not the locked ${replaces.join(' or ')}.`,
    replaces.length > 1 && `The link replaces ${name} ${replaces.join(' and ')}, and so does the tarball.`,
    hasInstallScript(fix.manifest) &&
      `${name} has an install script, which you may have to allow again for the tarball.`,
    ...replaced.cautions,
    ...redirects.map(({ caution }) => caution),
    ...warnOfPublished(project, name, redirects),
    ...warnOfDockerfiles(project, folder),
  ];
  return {
    fix,
    earlier,
    record: {
      name,
      version,
      tarball: path.basename(tarball),
      replaces,
      goesWith,
      source,
      specifiers,
      file: path.join(folder, stem + RECORD_SUFFIX),
    },
    contents:
      own && source
        ? [
            [tarball, bytes],
            [path.join(folder, source.diff), own.diff],
          ]
        : [[tarball, bytes]],
    newer: uses.flatMap(({ locked }) =>
      semver.satisfies(locked.version ?? '', `>${version}`, { includePrerelease: true })
        ? locked.location
        : [],
    ),
    cautions: cautions.filter((each) => typeof each === 'string'),
    planned: {
      name,
      version,
      replaces,
      goesWith,
      sourceFiles: own?.files ?? [],
      code: {
        name,
        before: was && { version: was.version, resolved: was.resolved, integrity: was.integrity },
        after: { version, bytes: bytes.toString('base64') },
      },
    },
    expected: {
      name,
      tarball,
      uses: uses.map(({ key }) => key),
      others: Object.fromEntries(replaced.others.map((use) => [use.key, use.version])),
      gone: earlier.map(({ file }) => file),
    },
  };
}

function readFixFiles({ source, build, facts, manifest }: Fix): Map<string, Contents> {
  const text = `${JSON.stringify(manifest, null, 2)}\n`;
  return readPublishedFiles(source.folder, { ...build, manifest: text }, build === facts.note.good);
}

function directoryOf({ source: { folder } }: Fix): string {
  return relativePath(disk.platform, findRepository(disk, folder) ?? folder, folder);
}

/** A package that has once been asked for by name does not go when another does. */
function findLeads({ goesWith }: Fix, last: Vendored | undefined): string[] | undefined {
  if (!goesWith || (last && !last.goesWith)) return undefined;
  return [...new Set([...(last?.goesWith ?? []), ...goesWith])];
}

function requireFolder(project: ChangeableProject, asked: string | undefined): string {
  const folder = asked ?? chooseVendorFolder(project) ?? folderAt(project, 'vendor');
  const fault = findFolderFault(project, folder);
  if (!fault) return folder;
  const message = `${relativePath(disk.platform, project.root, folder)} ${fault}, so nothing was vendored.\nChoose another folder with --into.`;
  throw new EngineError({ code: 'EVENDORFOLDER', message });
}
