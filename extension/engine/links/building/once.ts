// The workshop's work for a command that ends: taking what others have built, and building when asked.
import path from 'node:path';
import { lookAt } from '../../../../server/model/disk/builds/look';
import { readNote, readRequest } from '../../../../server/model/disk/builds/notes';
import { disk } from '../../../../server/model/disk/disk';
import { isInside } from '../../../../server/model/host';
import type { LinkRecord } from '../../../../server/model/installed/link-records';
import { originOf, type Producer } from '../../../../server/model/installed/producers';
import { findProjectRoot } from '../../../../server/model/loading/discovery';
import { verdictOf, type CommandFailure } from '../../../../server/model/links/builds/facts';
import { DependencyFinder } from '../../../../server/model/links/siblings';
import { hasManifest, readManifest } from '../../../../server/model/manifests/manifest';
import { readPackageFolder } from '../../disk/package-folder';
import type { Build, Preparation } from '../../link-messages';
import type { Job } from '../../messages';
import { changeNote, requestBuild } from './good-builds';
import { inClone, Workshop } from './workshop';

const PAUSE_MS = 100;
// An output that never comes to rest must not hold up an install.
const MAX_SETTLING_MS = 3000;

export interface FailedStep extends CommandFailure {
  folder: string;
  label: string;
  producer?: Producer;
}

/** Makes the output of each package that the links' copies need its good build, where that passes the check. */
export async function takeOutputs(job: Job, links: LinkRecord[]): Promise<void> {
  const finder = new DependencyFinder(disk);
  // A link for a range may be nested in another's copy.
  const charges = links
    .filter(({ isSynced, range }) => isSynced || range)
    .flatMap(({ stage, producer }) =>
      [...finder.withSiblings([readManifest(disk, stage) ?? []].flat()).keys()].map((each) => ({
        folder: each,
        isCopied: true,
        hasConsent: !!producer,
      })),
    );
  const deadline = Date.now() + MAX_SETTLING_MS;
  const workshop = new Workshop(job, 'requests');
  await workshop.follow(charges);
  await run(job, workshop, () => !workshop.isSettling || Date.now() > deadline);
}

/**
 * Builds each package once, here or in the process that is its builder. With `skipsCurrent`, not one whose good build is of
 * its source. With `settles`, again after a save during the build. Returns the first failure.
 */
export async function buildOnce(
  job: Job,
  preparation: Preparation,
  { skipsCurrent, settles }: { skipsCurrent: boolean; settles: boolean },
): Promise<FailedStep | undefined> {
  const { installs, builds } = preparation;
  const workshop = new Workshop(job, settles ? 'settle' : 'requests');
  await workshop.follow([], preparation);
  for (const { clone } of installs.filter((each) => !builds.some((build) => build.clone === each.clone))) {
    const failure = await inClone(job, clone, (lease) =>
      workshop.installer.install(job, preparation, clone, lease),
    );
    job.signal.throwIfAborted();
    if (failure) return { ...failure, folder: clone, label: path.basename(clone) };
  }

  const asked = new Map<string, Build>();
  for (const build of builds) {
    for (const folder of build.makes) {
      const { apps } = readNote(folder);
      if (
        isInside(disk.platform, findProjectRoot(disk, originOf(disk, folder)), job.root) &&
        !apps.includes(job.root)
      ) {
        await changeNote(job, folder, { apps: [...apps, job.root] });
      }
      const facts = skipsCurrent && (await lookAt(folder, { hasConsent: true, isForState: true }));
      if (facts && verdictOf(facts) === 'good' && !facts.note.good?.lacks) continue;
      requestBuild(folder);
      asked.set(folder, build);
    }
  }

  const isAnswered = (folder: string): boolean => !readRequest(folder);
  await run(job, workshop, () => {
    for (const folder of [...asked.keys()].map((each) => originOf(disk, each))) {
      if (!hasManifest(disk, folder)) readPackageFolder(folder);
    }
    return [...asked.keys()].every(isAnswered) && (settles ? workshop.isIdle : !workshop.isBuilding);
  });
  const [failed = ''] = [...asked].find(([folder, { isTool }]) => !isTool && readNote(folder).failure) ?? [];
  const [build, { failure }] = [asked.get(failed), readNote(failed)];
  if (!build || !failure) return undefined;
  return failure.isOfInstall
    ? { ...failure, folder: build.clone, label: path.basename(build.clone) }
    : { ...failure, folder: originOf(disk, build.folder), label: build.name, producer: build.producer };
}

async function run(job: Job, workshop: Workshop, isDone: () => boolean): Promise<void> {
  try {
    for (;;) {
      await workshop.turn();
      job.signal.throwIfAborted();
      if (isDone()) return;
      workshop.startBuildIfDue();
      await workshop.pause(PAUSE_MS);
    }
  } finally {
    await workshop.close();
  }
}
