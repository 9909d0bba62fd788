// One run of Arborist, as a transaction. It must never see a development link: with no lock it would write
// the link, and all of the linked folder's node_modules, into the new one.
import path from 'node:path';
import type { Node } from '@npmcli/arborist';
import { folderAt, trackedFiles } from '../../server/model/project';
import { findLeakedLinks } from '../../server/rules/lock-leaked-link';
import { findChangedTarballs } from '../../server/rules/lock-tarball-changed';
import { loadChangeableProject, type ChangeableProject } from './changeable-project';
import { arrangeLinks } from './links/arrange';
import type { InstallResult, Job } from './messages';
import { forgetNpmIndex, forgetNpmIndexIfWrong } from './npm-index';
import { reify, runInstallScripts } from './npm/arborist';
import { loadNpmOptions, type NpmOptions } from './npm/configuration';
import { HELD_SCRIPTS, packagesWithKeys, readScriptPolicy, reviewScripts } from './script-policy';
import { readList, writeList } from './state-file';
import { writeTrackedFile } from './tracked-files';
import { closeJournal, openJournal } from './unpack-journal';

export async function installPackages(
  job: Job,
  project: ChangeableProject,
  npm: NpmOptions,
): Promise<InstallResult> {
  const { root, records, lock } = project;
  const options = {
    ...npm,
    path: root,
    allowScripts: readScriptPolicy(project, npm),
    // Left alone, Arborist would upgrade a version 1 lock.
    lockfileVersion: npm.lockfileVersion ?? (lock && Math.max(lock.version, 1)),
  };
  let current = project;
  try {
    arrangeLinks(project, { from: records.links, to: [] });
    forgetNpmIndexIfWrong(project);
    const result = await reifyAndSave(job, project, options);
    // Links by range go by the lock as it is now.
    if (records.links.length > 0) current = loadChangeableProject(root, { mergesLock: true });
    return { ...result, links: records.links };
  } finally {
    arrangeLinks(current, { from: records.links, to: records.links });
  }
}

async function reifyAndSave(
  job: Job,
  project: ChangeableProject,
  options: NpmOptions,
): Promise<Omit<InstallResult, 'links'>> {
  const { root, lock } = project;
  const runsScripts = !options.ignoreScripts && !options.packageLockOnly;
  const heldBefore = readList(root, HELD_SCRIPTS);
  const held = new Set<string>();
  const reviewed = new Set<Node>();
  const selectForScripts = async (nodes: Node[]): Promise<Node[]> => {
    job.signal.throwIfAborted();
    const review = await reviewScripts(
      project,
      options,
      runsScripts ? nodes.filter((node) => !reviewed.has(node)) : [],
    );
    for (const node of nodes) reviewed.add(node);
    for (const key of review.held) held.add(key);
    return review.allowed;
  };
  // Arborist also rewrites a yarn.lock that it finds. That one is dropped.
  const yarnLock = folderAt(project, 'yarn.lock');
  // The lock may be a merge that is not on the disk.
  const diversion = {
    writes: [...trackedFiles(project), yarnLock],
    reads: new Map(lock && [[lock.file.path, lock.file.text]]),
  };

  job.emit({ kind: 'progress', message: 'Resolving dependencies' });
  try {
    const { tree, texts, counts } = await reify(options, diversion, {
      // Arborist finds nothing wrong with either kind, and would keep them.
      distrusted: [...findLeakedLinks(project), ...findChangedTarballs(project)].map(
        ({ location }) => location,
      ),
      willChange(locations) {
        job.signal.throwIfAborted();
        openJournal(root, locations);
      },
      didUnpack: (done, total) => job.emit({ kind: 'progress', message: 'Installing', done, total }),
      selectForScripts,
    });
    // Scripts that were held earlier may have been allowed since.
    const released = await selectForScripts(packagesWithKeys(project, tree, heldBefore));
    writeList(root, HELD_SCRIPTS, [...new Set([...heldBefore, ...held])]);
    await runInstallScripts(options, released);
    if (runsScripts) writeList(root, HELD_SCRIPTS, [...held]);

    // To Arborist, a cancelled download of an optional package is just one that it can do without.
    job.signal.throwIfAborted();
    const written = [...texts].filter(([file, text]) => file !== yarnLock && writeTrackedFile(file, text));
    if (options.packageLockOnly) forgetNpmIndex(root);
    return {
      ...counts,
      written: written.map(([file]) => path.relative(root, file)),
      heldScripts: [...held].sort(),
    };
  } finally {
    closeJournal(root);
  }
}

/** Installs what the project asks for and changes no tracked file. Held scripts become a warning. */
export async function installWithoutSaving(
  job: Job,
  project: ChangeableProject,
  options: NpmOptions = {},
): Promise<void> {
  const { heldScripts } = await installPackages(job, project, {
    ...(await loadNpmOptions(job)),
    ...options,
    save: false,
  });
  if (heldScripts.length === 0) return;
  const message = `The install scripts of ${heldScripts.join(', ')} were held. Run an install in ${project.root} to review them.`;
  job.emit({ kind: 'warning', message });
}
