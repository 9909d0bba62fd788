// A build's process says what it is doing in a note under LOCKSTEP_HOME, for watchers and editors in other processes.
import { readFileSync } from 'node:fs';
import { isBuildActivity, type BuildActivity } from '../host';
import { inLockstepHome, shortDigest } from './home';

export interface BuildNote {
  version: 1;
  pid: number;
  activity: BuildActivity;
}

const noteOf = (folder: string): string => inLockstepHome('builds', `${shortDigest(folder)}.json`);

export const builds = {
  noteOf,
  activityIn: (folder: string): BuildActivity | undefined => readBuildNote(folder)?.activity,
};

/** A note counts only while its process lives. */
export function readBuildNote(folder: string): BuildNote | undefined {
  try {
    const note = JSON.parse(readFileSync(noteOf(folder), 'utf8')) as BuildNote;
    return isBuildActivity(note.activity) && note.pid > 0 && process.kill(note.pid, 0) ? note : undefined;
  } catch {
    return undefined;
  }
}
