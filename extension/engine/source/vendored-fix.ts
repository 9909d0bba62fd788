// Puts a vendored fix's diff into a clone. The diff is a stranger's text. `git apply` takes all of it or nothing, and
// refuses a path that leaves the work tree, leads through a symlink or is inside .git.
import { lstatSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { causeIn } from '../../../server/model/source/git-complaint';
import { isCommitId } from '../../../server/model/source/provenance';
import { isKnownFix } from '../disk/known-fixes';
import { askGit, commitOf, runGit, type Git } from './git';
import { noSource } from './target';

const APPLY = ['-c', 'apply.ignoreWhitespace=no', 'apply', '--whitespace=nowarn'];

/** Returns the diff. */
export async function applyFix(git: Git, file: string): Promise<Buffer> {
  const diff = readDiff(file);
  if (!diff) {
    throw noSource(`The vendored fix lacks its source, ${path.basename(file)}, so nothing was linked.`);
  }
  const outcome = diff.length > 0 && (await runGit(git, [...APPLY, '--', file]));
  if (!outcome || outcome.status === 0) return diff;
  throw noSource(
    `The vendored fix, ${path.basename(file)}, does not apply, so nothing was linked: ${causeIn(outcome)}.`,
  );
}

/** Whether a fix that is made from this clone would leave out the changes in that diff, which is against `base`. */
export async function lacksFix(git: Git, file: string, base: string | undefined): Promise<boolean> {
  const diff = readDiff(file);
  if (!diff?.length) return false;
  if ((await runGit(git, [...APPLY, '--reverse', '--check', '--', file])).status === 0) return false;
  if (!isKnownFix(git.folder, diff) || !isCommitId(base)) return true;
  // The clone has had the fix. A file that is as it was released has lost it again, as after a stash.
  const list = async (...words: string[]): Promise<string[]> =>
    (await askGit(git, ['--no-optional-locks', ...words])).split('\0').filter(Boolean);
  const [fixed, ...changed] = await Promise.all([
    list('apply', '--numstat', '-z', '--', file),
    list('diff', '--name-only', '--no-renames', '--no-ext-diff', '-z', base, '--'),
    list('ls-files', '--others', '--exclude-standard', '-z'),
  ]);
  return fixed.some((line) => !changed.flat().includes(line.replace(/^(\S+\t){2}/, '')));
}

/** Such a clone has no work of anyone's that the fix could get mixed up with. */
export async function isUntouchedAt(git: Git, commit: string | undefined): Promise<boolean> {
  const changes = (): Promise<string> => askGit(git, ['status', '--porcelain', '--untracked-files=normal']);
  return (await commitOf(git, 'HEAD')) === commit && !(await changes());
}

export function readDiff(file: string): Buffer | undefined {
  return lstatSync(file, { throwIfNoEntry: false })?.isFile() ? readFileSync(file) : undefined;
}
