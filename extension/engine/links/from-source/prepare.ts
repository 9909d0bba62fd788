// Decides whether packages can be linked from their source. Nothing is written until all of them can.
import path from 'node:path';
import { readNote } from '../../../../server/model/disk/builds/notes';
import { readSource } from '../../../../server/model/disk/builds/source';
import { disk } from '../../../../server/model/disk/disk';
import { isInside, relativePath } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { layoutOf } from '../../../../server/model/links/layouts/layout';
import { membersOf } from '../../../../server/model/links/siblings';
import { findRepository } from '../../../../server/model/loading/discovery';
import type { Manifest } from '../../../../server/model/manifests/manifest';
import { isInRange } from '../../../../server/model/manifests/ranges';
import { folderAt, type Project } from '../../../../server/model/project/project';
import { versionStoodFor } from '../../../../server/model/source/release-notes';
import { chooseCopy, findUsedCopies } from '../../../../server/model/source/used-copies';
import { someOf } from '../../../../server/rules/some-of';
import { readPackageFolder } from '../../disk/package-folder';
import { EngineError, type Job } from '../../messages';
import { shellWord } from '../../shell-word';
import { findReleaseNote } from '../tell/distance';
import { assemble } from './assemble';
import { Compiler } from './compile/compiler';
import { loadEsbuild } from './esbuild';
import { Fault } from './faults';
import { installedFiles, workingFiles, type Files } from './files';
import { findMissingImports } from './imports';
import { makeRecipe, type Judged } from './judge/make-recipe';
import { PackageCode } from './read/package-code';
import { releaseFiles, UnreadableRelease } from './read/release';
import type { StoredRecipe } from './stage';

export interface Prepared {
  link: LinkRecord;
  /** The installed package's folder. */
  original: string;
  recipe: StoredRecipe;
  /** The folders of the siblings whose installed versions lack something that it imports. */
  siblings: string[];
  notices: string[];
}

/** Throws an error with the code ENOTCOMPILED where the result might differ from the real build. */
export async function prepare(job: Job, project: Project, link: LinkRecord): Promise<Prepared> {
  const manifest = readPackageFolder(link.folder);
  const original = findOriginal(project, link, manifest);
  const { apps } = readNote(link.stage);
  const source = readSource(
    link.folder,
    isInside(disk.platform, link.folder, job.root) ? [...apps, job.root] : apps,
    undefined,
  );
  const { root } = source;
  const within = (folder: string): string => relativePath(disk.platform, root, folder);
  const members = Object.fromEntries(
    membersOf(disk, readPackageFolder(root)).map(({ name, folder }) => [name, within(folder)]),
  );
  const published = new PackageCode(installedFiles(original.folder));
  const [esbuild, working] = [await loadEsbuild(job), workingFiles(source)];
  const bench = {
    esbuild,
    root,
    recipe: { base: within(link.folder), members, manifest: published.manifest },
  };

  const judge = (files: Files): Promise<Judged> =>
    makeRecipe(
      { ...bench, files },
      { published, files, base: bench.recipe.base, isRelease: files !== working },
    );
  const release =
    findRepository(disk, root) &&
    findReleaseNote(project, manifest, { name: original.name, version: original.version ?? '' });
  let isRelease = !!release;
  let judged: Judged;
  try {
    judged = await (async () =>
      judge(release ? releaseFiles(root, release.commit, working) : working))().catch((error: unknown) => {
      if (!(error instanceof UnreadableRelease)) throw error;
      isRelease = false;
      return judge(working);
    });
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const doubt = ` The clone has no commit that is known to be ${original.version}, so its present files were compared, edits and all.`;
    throw decline(link, error.describe(), isRelease ? '' : doubt);
  }

  const recipe = { ...judged.recipe, home: folderAt(project, layoutOf(project).homeOf(project, link)) };
  // A fault in the working tree is the build's to report.
  const assembled = await assemble(new Compiler({ ...bench, files: working }), recipe).catch(
    (error: unknown) => {
      if (!(error instanceof Fault)) throw error;
    },
  );
  const missing = assembled ? findMissingImports(assembled, recipe, [original.folder, recipe.home], []) : [];
  const siblings = missing.flatMap(({ name }) =>
    Object.hasOwn(members, name) ? path.join(root, members[name] ?? '') : [],
  );
  const notices = [
    `${link.name} is a development build, with the published types and assets. It can hide a bug that only the real build has.`,
    ...(judged.scripts.length > 0
      ? [`Its bundles for script tags stay as published: ${someOf(judged.scripts)}.`]
      : []),
  ];
  return { link, original: original.folder, recipe, siblings, notices };
}

/** The published package is the template. Of several, it is the one that the clone is at. */
function findOriginal(project: Project, link: LinkRecord, manifest: Manifest): Manifest {
  const copies = findUsedCopies(project, link.name).filter(({ version }) =>
    isInRange(version, link.range ?? '*'),
  );
  const chosen =
    copies.find(({ version }) => version === versionStoodFor(project, manifest)) ??
    chooseCopy(copies) ??
    copies[0];
  if (chosen?.installed) return chosen.installed;
  throw decline(link, 'the published package is its template, and this project does not have that installed');
}

function decline({ name, path: shown }: LinkRecord, reason: string, doubt = ''): EngineError {
  const message = `${name} cannot be linked from source: ${reason}.${doubt}\nTo use its own build: lockstep link ${shellWord(shown)} --build`;
  return new EngineError({ code: 'ENOTCOMPILED', message });
}
