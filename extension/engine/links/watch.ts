// Follows all of a project's synced links until it is cancelled. It only updates copies that are in place.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { disk, stampOf } from '../../../server/model/disk';
import { LINK_RECORDS_LOCATION, type LinkRecord } from '../../../server/model/link-records';
import { readSyncedCopy } from '../../../server/model/synced-copy';
import { loadChangeableProject, type ChangeableProject } from '../changeable-project';
import { describeFailure } from '../failure';
import { EngineError, type Job } from '../messages';
import { withProjectLock } from '../project-lock';
import { LinkFollower, type Copies } from './follow-link';
import { slotsOf, type Slot } from './slots';

const POLL_MS = 500;

interface Survey {
  stamp: string;
  project: ChangeableProject;
  slots: Slot[];
}

export async function watchLinks(job: Job): Promise<null> {
  let survey = takeSurvey(job.root);
  if (!survey.project.records.links.some(({ isSynced }) => isSynced)) {
    const message = 'This project has no synced links. Make one with "lockstep link <path> --sync".';
    throw new EngineError({ code: 'ENOTLINKED', message });
  }
  const currentSurvey = (): Survey => {
    try {
      if (survey.stamp !== stampOfLinks(job.root)) survey = takeSurvey(job.root);
    } catch {
      // A manifest is being edited. The copies are where they were.
    }
    return survey;
  };

  let queue = Promise.resolve();
  const copiesOf = (link: LinkRecord): Copies => ({
    update(change) {
      const update = async (): Promise<void> => {
        const { project, slots } = currentSurvey();
        const files = new Set<string>();
        for (const { location, linkedTo } of slots) {
          if (linkedTo !== link.folder || !readSyncedCopy(project, location)) continue;
          for (const file of await change(project, location)) files.add(file);
        }
        if (files.size > 0) job.emit({ kind: 'synced', key: link.key, files: [...files] });
      };
      const turn = queue.then(() => withProjectLock(job, update));
      queue = turn.catch(() => undefined);
      return turn;
    },
    didFail(error) {
      if (job.signal.aborted) return;
      job.emit({
        kind: 'warning',
        message: `${link.key} could not be synced. ${describeFailure(error).message}`,
      });
    },
  });

  // By the folder's identity too: a build may delete the whole folder, and its watchers go with it.
  const followers = new Map<string, LinkFollower>();
  while (!job.signal.aborted) {
    const synced = currentSurvey().project.records.links.filter(({ isSynced }) => isSynced);
    const wanted = new Map(
      synced.map((link) => [`${link.folder} ${disk.files.identity(link.folder)}`, link]),
    );
    for (const [id, follower] of followers) {
      if (!wanted.has(id) && followers.delete(id)) follower.stop();
    }
    for (const [id, link] of wanted) {
      if (followers.has(id)) continue;
      const copies = copiesOf(link);
      const follower = new LinkFollower(link, copies);
      followers.set(id, follower);
      await follower.settle().catch((error: unknown) => copies.didFail(error));
      job.emit({ kind: 'synced', key: link.key, files: [] });
    }
    await sleep(POLL_MS, undefined, { signal: job.signal }).catch(() => undefined);
  }
  for (const follower of followers.values()) follower.stop();
  await queue;
  return null;
}

function takeSurvey(root: string): Survey {
  const stamp = stampOfLinks(root);
  const project = loadChangeableProject(root, { mergesLock: true });
  const slots = [...slotsOf(project, project.records.links)].filter(({ holds }) => holds === 'copy');
  return { stamp, project, slots };
}

/** Every install, link and unlink changes one of these. */
function stampOfLinks(root: string): string {
  return ['node_modules', LINK_RECORDS_LOCATION].map((location) => stampOf(path.join(root, location))).join();
}
