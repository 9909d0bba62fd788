import path from 'node:path';
import { findPackageFolder, findProjectRoot } from '../../server/model/discovery';
import { disk } from '../../server/model/disk/disk';
import { realPathOrSame } from '../../server/model/host';
import { loadProject, workspacesMatching, type Member, type Project } from '../../server/model/project';
import { unreadableFiles } from '../../server/rules/syntax';

/** Walks up from a folder. `packageFolder` differs from `root` inside a workspace. With `mayBeNew`, a folder in no project is its own. */
export function locateProject(
  from = '.',
  { mayBeNew = false } = {},
): { root: string; packageFolder: string } {
  const folder = path.resolve(from);
  if (!disk.files.kind(folder)) throw new Error(`Nothing is at ${folder}.`);
  const packageFolder =
    findPackageFolder(disk, folder) ?? (mayBeNew ? realPathOrSame(disk, folder) : undefined);
  if (!packageFolder) {
    throw new Error(`There is no package.json in ${folder} or above it. Run this in an npm project.`);
  }
  return { root: findProjectRoot(disk, packageFolder), packageFolder };
}

export function currentProject(from?: string): Project {
  const { root } = locateProject(from);
  const project = loadProject(disk, root);
  if (!project) throw new Error(`${path.join(root, 'package.json')} is not a regular file.`);
  return project;
}

/** For commands whose answer would be wrong, not just short, with a file left out. */
export function currentReadableProject(): Project {
  const project = currentProject();
  const [unreadable] = unreadableFiles(project);
  if (unreadable) throw new Error(`${unreadable.message} Run "lockstep check" to see where.`);
  return project;
}

/** Those that `--workspace` names, or else the one that we are in. Undefined stands for the whole project. */
export function selectedWorkspaces(project: Project, words: string[] | undefined): Member[] | undefined {
  const { packageFolder } = locateProject();
  if (!words && packageFolder === project.root) return undefined;
  return (words ?? [packageFolder]).flatMap((word) => {
    const workspaces = workspacesMatching(project, word, process.cwd());
    if (workspaces.length === 0) throw new Error(`This project has no workspace named ${word}.`);
    return workspaces;
  });
}
