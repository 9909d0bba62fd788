// npm's switches, `dry-run` above all, for what acts before npm's whole configuration is loaded, or without it.
import { disk } from '../../../server/model/disk/disk';
import { oncePer } from '../../../server/model/once-per';
import { readNpmSettings, settingsInFlags } from '../../../server/model/settings/npm-settings';
import type { JsonObject } from '../../../server/model/text/json';
import { EngineError, type Job } from '../messages';

export type Configured = Pick<Job, 'root' | 'npmFlags'>;

export function isDryRun(job: Job): boolean {
  return isSwitchedOn(job, 'dry-run');
}

/** As npm reads a switch, `1` and `yes` are on too. So is any value of a flag but `false`. */
export function isSwitchedOn(job: Configured, name: string): boolean {
  const layers = settingsOf(job);
  const layer = layers.find((each) => name in each);
  const value = String(layer?.[name]).trim();
  return layer === layers[0]
    ? value !== 'false'
    : !/^(false|null|undefined)$/.test(value) && Number(value) !== 0;
}

/** Strongest first. They are read once for a job, so that it does not change its mind halfway. */
export const settingsOf = oncePer(({ root, npmFlags }: Configured): JsonObject[] => [
  settingsInFlags(npmFlags),
  ...readNpmSettings(disk, root),
]);

export function refuseDryRun(): never {
  const message = "npm's dry-run is set, and this command has no dry run, so nothing was changed.";
  throw new EngineError({ code: 'EDRYRUN', message });
}
