// A package's source: what git does not ignore, with submodules and what symlinks lead to.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import ignore from 'ignore';
import { isInside, realPathOrSame, relativePath } from '../../host';
import { originOf } from '../../installed/producers';
import { findBuildTask } from '../../links/recipes/build-scripts';
import type { FileStates, Source } from '../../links/builds/facts';
import { DependencyFinder, membersOf } from '../../links/siblings';
import { findProjectRoot, findRepository } from '../../loading/discovery';
import { readManifest } from '../../manifests/manifest';
import { disk, entriesOf } from '../disk';
import { OTHER_REPOSITORY } from '../git-variables';
import { digestAll, haveSameContents, scanFiles } from './scan';

/** Installed packages, and what editors and the Finder leave beside a file. */
const NEVER_SOURCE = /(^|\/)(node_modules(\/|$)|\.#[^/]*$|\.DS_Store$|\.[^/]+\.sw[a-p]$)|~$/;

/** The files of `apps` are left out. */
export function readSource(folder: string, apps: string[], last: Source | undefined): Source {
  const root = findProjectRoot(disk, folder);
  const listed = listUnignored(root).filter(scopeOf(root, folder, apps));
  const entered = new Set<string>();
  const files = scanFiles(root, listed, last?.files, (inner) => {
    const real = realPathOrSame(disk, path.join(root, inner));
    if (entered.has(real) || isInside(disk.platform, real, root)) return;
    entered.add(real);
    for (const file of listUnignored(real)) listed.push(path.posix.join(inner, file));
  });
  return toSource(root, files, last);
}

/** The same files, as they are now. */
export function rereadSource(last: Source): Source {
  return toSource(last.root, scanFiles(last.root, last.files.keys(), last.files), last);
}

function toSource(root: string, files: FileStates, last: Source | undefined): Source {
  return {
    root,
    files,
    fingerprint: last && haveSameContents(files, last.files) ? last.fingerprint : digestAll(files),
  };
}

/** The other local packages that a package's build may take in, as a bundler does. A root's script may read every member. */
export function findBuildInputs(folder: string): string[] {
  const origin = originOf(disk, folder);
  if (origin !== folder) return [origin, ...findBuildInputs(origin)];
  const manifest = readManifest(disk, folder);
  if (!manifest) return [];
  const owner = readManifest(disk, findBuildTask(disk, manifest, true)?.folder ?? folder) ?? manifest;
  const start = owner.folder === folder ? [manifest] : membersOf(disk, owner);
  const inputs = new DependencyFinder(disk).withSiblings(start, { withDev: true });
  return [...inputs.keys()].filter((each) => each !== folder);
}

/** In a monorepo: the member, its build's inputs, and what belongs to no member, such as a shared tsconfig.json. */
function scopeOf(root: string, folder: string, apps: string[]): (file: string) => boolean {
  const top = root === folder ? undefined : readManifest(disk, root);
  const others = (top ? membersOf(disk, top) : []).map((each) => each.folder);
  const own = top ? [folder, ...findBuildInputs(folder)] : [];
  const within = (each: string): string => relativePath(disk.platform, root, each);
  const isIncluded = new Map([
    ...others.map((each) => [within(each), false] as const),
    ...own.map((each) => [within(each), true] as const),
    ...apps.map((each) => [within(each), false] as const),
  ]);
  return (file) => {
    if (isIncluded.size === 0 || !file.includes('/')) return true;
    for (let end = file.length; end > 0; end = file.lastIndexOf('/', end - 1)) {
      const verdict = isIncluded.get(file.slice(0, end));
      if (verdict !== undefined) return verdict;
    }
    return isIncluded.get('') ?? true;
  };
}

/** What `git ls-files` lists with these flags. Nothing outside a repository. */
export function listGitFiles(folder: string, flags: string[]): string[] {
  const env = { ...process.env, ...OTHER_REPOSITORY };
  const options = { cwd: folder, env, encoding: 'utf8', windowsHide: true, maxBuffer: Infinity } as const;
  const words = ['-c', 'core.fsmonitor=false', '--literal-pathspecs', 'ls-files', '-z', ...flags];
  const listed = findRepository(disk, folder) && spawnSync('git', words, options).stdout;
  return listed ? listed.split('\0').slice(0, -1) : [];
}

/** git lists a submodule, or a repository inside another, as one name. */
function listUnignored(folder: string): string[] {
  const files = listGitFiles(folder, ['--cached', '--others', '--exclude-standard']);
  // A submodule that is not checked out lists only itself.
  const isListed = files.length > 0 && files[0] !== './';
  return (isListed ? files : listWithoutGit(folder, '', () => false)).filter(
    (file) => !NEVER_SOURCE.test(file),
  );
}

/** For a folder outside any repository, or in one that ignores all of it. */
function listWithoutGit(top: string, below: string, isIgnoredAbove: (file: string) => boolean): string[] {
  const own = ignore({ allowRelativePaths: true }).add(
    disk.files.read(path.join(top, below, '.gitignore'), Infinity)?.text ?? '',
  );
  const isIgnored = (file: string): boolean => isIgnoredAbove(file) || own.ignores(file.slice(below.length));
  return entriesOf(path.join(top, below)).flatMap((entry) => {
    const file = below + entry.name;
    if (!entry.isDirectory()) return isIgnored(file) ? [] : file;
    const isSkipped = /^(\.|node_modules$)/.test(entry.name) || isIgnored(`${file}/`);
    return isSkipped ? [] : listWithoutGit(top, `${file}/`, isIgnored);
  });
}
