// npm's switches, `dry-run` above all, for what acts before npm's whole configuration is loaded, or without it.
import { disk } from '../../../server/model/disk/disk';
import { readNpmSettings, settingsInFlags } from '../../../server/model/settings/npm-settings';
import { EngineError, type Job } from '../messages';

export function isDryRun(job: Job): boolean {
  return isSwitchedOn(job, 'dry-run');
}

export function isSwitchedOn({ root, npmFlags }: Job, name: string): boolean {
  const layers = [settingsInFlags(npmFlags), ...readNpmSettings(disk, root)];
  return String(layers.find((layer) => name in layer)?.[name]) === 'true';
}

export function refuseDryRun(): never {
  const message = "npm's dry-run is set, and this command has no dry run, so nothing was changed.";
  throw new EngineError({ code: 'EDRYRUN', message });
}
