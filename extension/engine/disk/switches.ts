// npm's switches, `dry-run` above all, for what acts before npm's whole configuration is loaded, or without it.
import { disk } from '../../../server/model/disk/disk';
import { oncePer } from '../../../server/model/once-per';
import { readNpmSettings, settingsInFlags } from '../../../server/model/settings/npm-settings';
import type { JsonObject } from '../../../server/model/text/json';
import { EngineError, type Job } from '../messages';

export function isDryRun(job: Job): boolean {
  return isSwitchedOn(job, 'dry-run');
}

export function isSwitchedOn(job: Job, name: string): boolean {
  return String(settingsOf(job).find((layer) => name in layer)?.[name]) === 'true';
}

/** Strongest first. They are read once for a job, so that it does not change its mind halfway. */
export const settingsOf = oncePer(({ root, npmFlags }: Job): JsonObject[] => [
  settingsInFlags(npmFlags),
  ...readNpmSettings(disk, root),
]);

export function refuseDryRun(): never {
  const message = "npm's dry-run is set, and this command has no dry run, so nothing was changed.";
  throw new EngineError({ code: 'EDRYRUN', message });
}
