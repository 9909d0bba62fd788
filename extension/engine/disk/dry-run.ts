// npm's `dry-run`, for the operations that change something without reading the rest of npm's configuration.
import { disk } from '../../../server/model/disk/disk';
import { readNpmSettings, settingsInFlags } from '../../../server/model/npm-settings';
import { EngineError, type Job } from '../messages';

export function isDryRun({ root, npmFlags }: Job): boolean {
  const layers = [settingsInFlags(npmFlags), ...readNpmSettings(disk, root)];
  return String(layers.find((layer) => 'dry-run' in layer)?.['dry-run']) === 'true';
}

export function refuseDryRun(): never {
  const message = "npm's dry-run is set, and this command has no dry run, so nothing was changed.";
  throw new EngineError({ code: 'EDRYRUN', message });
}
