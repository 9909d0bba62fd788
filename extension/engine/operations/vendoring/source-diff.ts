// A fix as a diff of its repository against the release. The clone's index, branches and objects stay as they are.
import { cpSync, existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { isInside, relativePath } from '../../../../server/model/host';
import { BUILT_FOLDER } from '../../../../server/model/links/builds/facts';
import { findRepository } from '../../../../server/model/loading/discovery';
import type { Project } from '../../../../server/model/project/project';
import {
  identityOf,
  parseAddress,
  repositoryOf,
  withoutCredentials,
} from '../../../../server/model/source/address';
import { causeIn } from '../../../../server/model/source/git-complaint';
import { isCommitId } from '../../../../server/model/source/provenance';
import { releaseOf, type VendorRecord } from '../../../../server/model/vendor/record';
import type { Vendored } from '../../../../server/model/vendor/vendored';
import { makeTemporaryFolder } from '../../disk/journal/spare-folders';
import { rememberFix } from '../../disk/known-fixes';
import { remove } from '../../disk/move';
import { learnRelease } from '../../links/tell/distance';
import { EngineError, type Job } from '../../messages';
import { askGit, commitOf, runGit, type Git } from '../../source/git';
import { lacksFix } from '../../source/vendored-fix';
import { countOf } from '../../summaries';
import type { Fix } from './fixes';

interface SourceDiff {
  /** Undefined when the folder is in no repository of its own. */
  source?: Omit<NonNullable<VendorRecord['source']>, 'diff' | 'directory'>;
  diff: Buffer;
  files: string[];
  cautions: string[];
}

const SECRET = /(^|\/)(\.env(\.[\w.]+)?|\.npmrc)$|\.(pem|key)$/;

/** The user's settings would otherwise decide whether the diff can be applied. */
const PLAIN_DIFF = [
  ...['-c', 'core.quotePath=false', '-c', 'diff.suppressBlankEmpty=false', '-c', 'diff.relative=false'],
  ...[
    'diff',
    '--cached',
    '--no-color',
    '--no-ext-diff',
    '--no-textconv',
    '--no-renames',
    '--ignore-submodules',
  ],
  ...['--unified=3', '--src-prefix=a/', '--dst-prefix=b/'],
];

/** `release` is the locked version, and `earlier` the fix that this one replaces. */
export async function makeSourceDiff(
  { signal }: Job,
  project: Project,
  fix: Fix,
  release: string,
  earlier: Vendored | undefined,
): Promise<SourceDiff> {
  const { name, source: manifest } = fix;
  const shown = relativePath(disk.platform, project.root, manifest.folder);
  const top = findRepository(disk, manifest.folder);
  const git = { folder: top ?? '', signal };
  const isOwn = top && !isInside(disk.platform, top, project.root) && (await commitOf(git, 'HEAD'));
  if (!top || !isOwn) {
    const caution = `${shown} is not in a git repository of its own, so there is no source diff to review or to carry on from.`;
    return { diff: Buffer.alloc(0), files: [], cautions: [caution] };
  }

  const { commit: earlierBase, diff: earlierDiff } = earlier?.source ?? {};
  if (
    earlier &&
    earlierDiff &&
    (await lacksFix(git, path.join(earlier.file, '..', earlierDiff), earlierBase))
  ) {
    const message = [
      `${shown} lacks changes of the vendored fix, ${earlierDiff}, which the team would lose. Nothing was vendored.`,
      `To build on that fix: lockstep link ${name} --clone --into <a new folder>`,
      `To replace it, first run: lockstep unvendor ${name}`,
    ];
    throw new EngineError({ code: 'ELOSESFIX', message: message.join('\n') });
  }
  const isOfRelease = earlier && releaseOf(earlier) === release;
  const known = isOfRelease && isCommitId(earlierBase) ? await commitOf(git, earlierBase) : undefined;
  const released = learnRelease(project, manifest, { name, version: release })?.commit;
  const commit = known ?? released ?? (await findLastPushed(git));
  const upstream = await countUpstreamCommits(git, commit);
  const { diff, files } = await diffAgainst(git, commit, fix);
  const repository = await findAddress(git, fix);
  const secrets = files.filter((file) => SECRET.test(file));
  const cautions = [
    secrets.length > 0 &&
      `The diff has ${secrets.join(', ')}. If there are secrets in it, have git ignore them in ${shown}, then link and vendor again before you commit.`,
    !known &&
      !released &&
      `The commit of ${name} ${release} is not known in ${shown}, so the diff is against ${commit.slice(0, 7)}. The tarball may have more changes than the diff shows.`,
    upstream > 0 &&
      `${shown} has ${countOf(upstream, 'upstream commit')} beyond ${name} ${release}, which the tarball and the diff include.`,
    files.length === 0 && `${shown} has no changes against ${commit.slice(0, 7)}.`,
    !repository && `${shown} has no https or ssh address, so a teammate cannot clone it from the record.`,
    (await hasChangedSubmodule(git)) &&
      `A submodule of ${shown} has changes, which the tarball has and the diff lacks.`,
  ];
  rememberFix(top, diff);
  return {
    source: { repository, commit },
    diff,
    files,
    cautions: cautions.filter((each) => typeof each === 'string'),
  };
}

async function diffAgainst(git: Git, commit: string, fix: Fix): Promise<Pick<SourceDiff, 'diff' | 'files'>> {
  const scratch = makeTemporaryFolder('diff');
  try {
    const pathOf = async (part: string): Promise<string> =>
      path.resolve(git.folder, await askGit(git, ['rev-parse', '--git-path', part]));
    const [index, objects] = await Promise.all([pathOf('index'), pathOf('objects')]);
    // A copy of the index spares reading the files that have not changed. It keeps the index's time, because
    // git reads a file that is as new as its index even when the file's size and time are as recorded.
    if (existsSync(index)) cpSync(index, path.join(scratch, 'index'), { preserveTimestamps: true });
    mkdirSync(path.join(scratch, 'objects'));
    const env = {
      GIT_INDEX_FILE: path.join(scratch, 'index'),
      GIT_OBJECT_DIRECTORY: path.join(scratch, 'objects'),
      GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(objects),
    };
    const run = async (words: string[]): Promise<Buffer> => {
      // A clone without old versions' contents may have to download the release's.
      const outcome = await runGit({ ...git, env }, words, { isOnline: words.includes('--binary') });
      if (outcome.status === 0) return outcome.output;
      const message = `git could not compare ${git.folder} with ${commit.slice(0, 7)}: ${causeIn(outcome)}. Nothing was vendored.`;
      throw new EngineError({ code: 'EDIFF', message });
    };
    const scope = ['--', '.', ...findOutputPatterns(git.folder, fix).map((each) => `:(exclude,glob)${each}`)];
    await run([
      '-c',
      'core.safecrlf=false',
      '-c',
      'core.splitIndex=false',
      'add',
      '--all',
      '--',
      '.',
      ':(exclude,glob)**/node_modules/**',
    ]);
    const names = await run([...PLAIN_DIFF, '--name-only', '-z', commit, ...scope]);
    const diff = await run([...PLAIN_DIFF, '--binary', commit, ...scope]);
    return { diff, files: names.toString().split('\0').slice(0, -1) };
  } finally {
    remove(scratch);
  }
}

/** What a build has written is no source, even where git tracks it. */
function findOutputPatterns(top: string, { facts: { note, source, hasBuildScript } }: Fix): string[] {
  const root = relativePath(disk.platform, top, source?.root ?? top);
  const built = hasBuildScript
    ? [...(source?.files.keys() ?? [])].flatMap((file) => BUILT_FOLDER.exec(file)?.[0] ?? [])
    : [];
  const own = note.ownOutput.filter((key) => !key.startsWith('=') && !key.includes('*'));
  return [...new Set([...built, ...own])].map(
    (each) => path.posix.join(root, each).replace(/[\\*?[]/g, '\\$&') + (each.endsWith('/') ? '**' : ''),
  );
}

/** The newest commit of the clone that a teammate can get. */
async function findLastPushed(git: Git): Promise<string> {
  const own = await askGit(git, ['rev-list', '--boundary', 'HEAD', '--not', '--remotes', '--']);
  return /^-(\w+)/m.exec(own)?.[1] ?? (await commitOf(git, 'HEAD')) ?? '';
}

/** Those that are on a default branch or under a tag, and so are not the user's own. */
async function countUpstreamCommits(git: Git, base: string): Promise<number> {
  const count = async (...excluded: string[]): Promise<number> =>
    Number(await askGit(git, ['rev-list', '--count', 'HEAD', '--not', base, ...excluded, '--']));
  const branches = ['HEAD', 'main', 'master', 'next', 'develop'].map((name) => `--remotes=*/${name}`);
  return (await count()) - (await count('--tags', ...branches));
}

async function hasChangedSubmodule(git: Git): Promise<boolean> {
  if (!existsSync(path.join(git.folder, '.gitmodules'))) return false;
  return /^1 .. S/m.test(await askGit(git, ['--no-optional-locks', 'status', '--porcelain=v2']));
}

/** The package's own repository where the clone has that as a remote, since a fork may be private. */
async function findAddress(git: Git, { source }: Fix): Promise<string | undefined> {
  const listed = await askGit(git, ['config', '--get-regexp', '^remote\\..*\\.url$']);
  const remotes = listed
    .split('\n')
    .toSorted(
      (one, other) => Number(other.startsWith('remote.origin.')) - Number(one.startsWith('remote.origin.')),
    )
    .flatMap((line) => parseAddress(line.replace(/^\S+\s/, ''))?.urls[0] ?? []);
  const own = repositoryOf(source.value).address?.urls[0];
  const address = remotes.find((each) => own && identityOf(each) === identityOf(own)) ?? remotes[0] ?? own;
  return address && withoutCredentials(address);
}
