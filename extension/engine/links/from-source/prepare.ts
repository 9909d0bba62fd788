// Decides whether a package can be linked from its source. It writes nothing.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { readSource } from '../../../../server/model/disk/builds/source';
import { disk } from '../../../../server/model/disk/disk';
import { isInside, relativePath } from '../../../../server/model/host';
import { linkRecordsOf, type LinkRecord } from '../../../../server/model/installed/link-records';
import { layoutOf } from '../../../../server/model/links/layouts/layout';
import { membersOf } from '../../../../server/model/links/siblings';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import type { Manifest } from '../../../../server/model/manifests/manifest';
import { isInRange } from '../../../../server/model/manifests/ranges';
import { folderAt, type Project } from '../../../../server/model/project/project';
import { isCommitId } from '../../../../server/model/source/provenance';
import { versionStoodFor } from '../../../../server/model/source/release-notes';
import { chooseCopy, findUsedCopies } from '../../../../server/model/source/used-copies';
import { vendoredIn } from '../../../../server/model/vendor/vendored';
import { someOf } from '../../../../server/rules/some-of';
import { readPackageFolder } from '../../disk/package-folder';
import { EngineError, type Job } from '../../messages';
import { shellWord } from '../../shell-word';
import { readDiff } from '../../source/vendored-fix';
import { findReleaseNote } from '../tell/distance';
import { assemble } from './assemble';
import type { Bench } from './compile/bundle';
import { Compiler } from './compile/compiler';
import { loadEsbuild } from './esbuild';
import { Fault } from './faults';
import { installedFiles, workingFiles, type Files } from './files';
import { findMissingImports } from './imports';
import { makeRecipe, type Judged } from './judge/make-recipe';
import { PackageCode } from './read/package-code';
import { commitFiles, UnreadableCommit } from './read/commit';
import { withDiff } from './read/patched';
import { keptFiles, readRecipe, type StoredRecipe } from './stage';

export interface Prepared {
  link: LinkRecord;
  /** What its stage needs. Undefined for a link that is from source already, with the same template. */
  fresh?: { original: string; recipe: StoredRecipe };
  /** The folders of the siblings whose installed versions lack something that it imports. */
  siblings: string[];
  notices: string[];
}

/** Throws an error with the code ENOTCOMPILED where the result might differ from the real build. */
export async function prepare(job: Job, project: Project, link: LinkRecord): Promise<Prepared> {
  try {
    return await prepareOrFail(job, project, link);
  } catch (error) {
    job.signal.throwIfAborted();
    if (error instanceof EngineError) throw error;
    const reason = error instanceof Fault ? error.describe() : (error as Error).message;
    const message = `${link.name} cannot be linked from source: ${reason}.\nTo use its own build: lockstep link ${shellWord(link.path)} --build`;
    throw new EngineError({ code: 'ENOTCOMPILED', message });
  }
}

async function prepareOrFail(job: Job, project: Project, link: LinkRecord): Promise<Prepared> {
  const manifest = readPackageFolder(link.folder);
  const original = findOriginal(project, link, manifest);
  const isPresent = linkRecordsOf(project).links.some(({ stage }) => stage === link.stage);
  const stored = isPresent ? readRecipe(link.stage) : undefined;
  const isKept =
    stored &&
    keptFiles(link.stage, stored) &&
    (!original || isDeepStrictEqual(stored.manifest, original.value));

  const isAround = isInside(disk.platform, findProjectRoot(disk, link.folder), job.root);
  const source = readSource(
    link.folder,
    [...readNote(link.stage).apps, ...(isAround ? [job.root] : [])],
    undefined,
  );
  const { root } = source;
  const bench = { esbuild: await loadEsbuild(job), root, files: workingFiles(source) };
  const notices = [
    `${link.name} is a development build, with the published types. It can hide a bug that only the real build has.`,
  ];
  let fresh: Prepared['fresh'];
  let recipe = isKept ? stored : undefined;
  if (!recipe) {
    if (!original) {
      throw new Fault('the published package is its template, and this project does not have that installed');
    }
    const within = (folder: string): string => relativePath(disk.platform, root, folder);
    const members = membersOf(disk, readPackageFolder(root)).map(
      ({ name, folder }) => [name, within(folder)] as const,
    );
    const outset = {
      base: within(link.folder),
      members: Object.fromEntries(members),
      manifest: original.value,
    };
    const { scripts, ...judged } = await judge({ ...bench, recipe: outset }, project, manifest, original);
    recipe = { ...judged.recipe, home: folderAt(project, layoutOf(project).homeOf(project, link)) };
    fresh = { original: original.folder, recipe };
    if (scripts.length > 0) {
      notices.push(`Its bundles for script tags stay as published: ${someOf(scripts)}.`);
    }
  }

  // A link that is from source already stays, and its build reports what is wrong in the working tree.
  const assembled = await assemble(new Compiler({ ...bench, recipe }), recipe).catch((error: unknown) => {
    if (!(error instanceof Fault && isKept)) throw error;
  });
  const linked = linkRecordsOf(project).links.map(({ name }) => name);
  const missing = assembled
    ? findMissingImports(assembled, recipe, [original?.folder ?? link.stage, recipe.home], linked)
    : [];
  const { members } = recipe;
  const lacking = missing.find(({ name }) => !Object.hasOwn(members, name));
  if (lacking && !isKept) throw new Fault(lacking.reason);
  const siblings = missing.flatMap(({ name }) =>
    Object.hasOwn(members, name) ? path.join(root, members[name] ?? '') : [],
  );
  return { link, fresh, siblings, notices };
}

/** At the release commit. Without that, at the last commit, and then in the working tree, where an edit looks like a bad compile. */
async function judge(
  bench: Bench,
  project: Project,
  manifest: Manifest,
  original: Manifest,
): Promise<Judged> {
  const published = new PackageCode(installedFiles(original.folder));
  const { name, version = '' } = original;
  const { commit: release, diff } = findTemplatesSource(project, manifest, { name, version });
  const filesAt = (commit: string): Files => {
    const files = commitFiles(bench.root, commit, bench.files);
    return diff && commit === release ? withDiff(files, diff, bench.files) : files;
  };
  const judgeIn = (files: Files, isRelease: boolean): Promise<Judged> =>
    makeRecipe({ ...bench, files }, { published, files, base: bench.recipe.base, isRelease });
  let first: Fault | undefined;
  for (const commit of [...(release ? [release] : []), 'HEAD', undefined]) {
    try {
      return await judgeIn(commit ? filesAt(commit) : bench.files, !!release && commit === release);
    } catch (error) {
      if (error instanceof UnreadableCommit) continue;
      if (!(error instanceof Fault) || (release && commit === release)) throw error;
      first ??= error;
    }
  }
  const own = versionStoodFor(project, manifest) ?? version;
  throw new Fault(
    own === version
      ? `${first?.describe()}. The clone has no commit that is known to be ${version}, so its present files were compared`
      : `the clone is at ${own}, and this project has ${version}, which differs from that. For a clone at ${version}, link its name with --clone --into <folder>`,
  );
}

/** What the installed package was built from. For a vendored one, that includes its fix. */
function findTemplatesSource(
  project: Project,
  manifest: Manifest,
  release: { name: string; version: string },
): { commit?: string; diff?: Buffer } {
  const vendored = vendoredIn(project).find(
    ({ name, version }) => name === release.name && version === release.version,
  );
  if (!vendored) return { commit: findReleaseNote(project, manifest, release)?.commit };
  const { file, source } = vendored;
  return source && isCommitId(source.commit)
    ? { commit: source.commit, diff: readDiff(path.join(file, '..', source.diff)) }
    : {};
}

/** The published package is the template. Of several, it is the one that the clone is at. */
function findOriginal(project: Project, link: LinkRecord, manifest: Manifest): Manifest | undefined {
  const copies = findUsedCopies(project, link.name).filter(({ version }) =>
    isInRange(version, link.range ?? '*'),
  );
  const chosen =
    copies.find(({ version }) => version === versionStoodFor(project, manifest)) ??
    chooseCopy(copies) ??
    copies[0];
  return chosen?.installed;
}
