// One run of Arborist, as a transaction: the tracked files are written last, and only if all went well.
import { HELD_SCRIPTS } from '../../server/model/installed/own-files';
import path from 'node:path';
import type { Node } from '@npmcli/arborist';
import { folderAt, trackedFiles } from '../../server/model/project';
import type { ChangeableProject } from './disk/changeable-project';
import { discardPackagesSetAside, packagesSetAside, putPackagesBack, setPackagesAside } from './clean-slate';
import { afterSuccess } from './failure';
import { outOfStep } from './operations/steps/install-review';
import { NO_REPAIRS, type LockRepairs } from './resolve/lock-repairs';
import type { Job, PackageChanges } from './messages';
import { forgetNpmIndex, renewNpmIndex } from './disk/npm-index';
import { binsIn, reify, runInstallScripts, type Reified } from './npm/arborist';
import type { NpmOptions } from './npm/configuration';
import { presentFiles } from './resolve/presented-files';
import type { Bins } from './receipt';
import { packagesWithKeys, readScriptPolicy, reviewScripts } from './place/script-policy';
import { readList, writeList } from './disk/state-file';
import { inThread } from './store/threads';
import { writeTrackedFiles } from './disk/tracked-files';
import { closeJournal, openJournal, removeRetired } from './unpack-journal';

export interface Reification {
  npm: NpmOptions;
  /** Start from empty node_modules folders, and fail unless the lock has everything. */
  isClean?: boolean;
  usesHardLinks?: boolean;
  /** Declared packages to leave out. */
  unpublished?: string[];
  repairs?: LockRepairs;
}

export interface Saved extends PackageChanges {
  bins: Bins;
}

export async function reifyAndSave(
  job: Job,
  project: ChangeableProject,
  wanted: Reification,
): Promise<Saved> {
  const { root, lock } = project;
  const { npm, isClean, unpublished = [], repairs = NO_REPAIRS } = wanted;
  const options: NpmOptions = {
    ...npm,
    path: root,
    allowScripts: readScriptPolicy(project, npm),
    // Left alone, Arborist would upgrade a version 1 lock. Version 4 is only ever read, as far as it is 3.
    lockfileVersion: npm.lockfileVersion ?? (lock && Math.min(Math.max(lock.version, 1), 3)),
    usesHardLinks: wanted.usesHardLinks,
  };
  const runsScripts = !options.ignoreScripts && !options.packageLockOnly;
  const heldOnDisk = readList(root, HELD_SCRIPTS);
  const heldBefore = isClean ? [] : heldOnDisk;
  const held = new Set<string>();
  const reviewed = new Set<Node>();
  const selectForScripts = async (nodes: Node[]): Promise<Node[]> => {
    job.signal.throwIfAborted();
    const unreviewed = runsScripts ? nodes.filter((node) => !reviewed.has(node)) : [];
    const review = await reviewScripts(project, options, unreviewed);
    for (const node of nodes) reviewed.add(node);
    for (const key of review.held) held.add(key);
    return review.allowed;
  };
  const presentation = presentFiles(project, unpublished);
  // Arborist also rewrites a yarn.lock that it finds. That one is dropped.
  const yarnLock = folderAt(project, 'yarn.lock');
  const diversion = { writes: [...trackedFiles(project), yarnLock], reads: presentation.reads };

  const commit = async ({ tree, texts, counts }: Reified): Promise<Saved> => {
    // Scripts that were held earlier may have been allowed since.
    await runInstallScripts(options, await selectForScripts(packagesWithKeys(project, tree, heldBefore)));
    // To Arborist, a cancelled download of an optional package is just one that it can do without.
    job.signal.throwIfAborted();
    if (runsScripts || isClean) writeList(root, HELD_SCRIPTS, [...held]);
    if (options.packageLockOnly) forgetNpmIndex(root);
    texts.delete(yarnLock);
    const written = writeTrackedFiles(
      [...texts].map(([file, text]) => [file, presentation.restore(file, text)]),
    );
    const names = written.map((file) => path.relative(root, file));
    return { ...counts, written: names, heldScripts: [...held].sort(), bins: binsIn(tree) };
  };

  job.emit({ kind: 'progress', message: 'Resolving dependencies' });
  let saved: Saved;
  try {
    saved = await reify(options, diversion, {
      repairs,
      didResolve(unlocked) {
        if (!isClean) return;
        if (unlocked.length > 0) throw outOfStep(unlocked.map((id) => `${id} is needed, and is not locked.`));
        setPackagesAside(project);
      },
      willChange(locations) {
        job.signal.throwIfAborted();
        openJournal(root, locations);
      },
      didUnpack: (done, total) => job.emit({ kind: 'progress', message: 'Installing', done, total }),
      selectForScripts,
      commit,
    });
  } catch (error) {
    if (isClean) putPackagesBack(project);
    writeList(root, HELD_SCRIPTS, heldOnDisk);
    closeJournal(root);
    throw error;
  }
  await afterSuccess(job, 'The packages that were replaced could not all be deleted.', async () => {
    removeRetired(root);
    closeJournal(root);
    await Promise.all(packagesSetAside(project).map((folder) => inThread('remove', folder)));
    discardPackagesSetAside(project);
    renewNpmIndex(root);
  });
  return saved;
}
