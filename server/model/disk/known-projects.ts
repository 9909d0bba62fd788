import { loadProject } from '../loading/load-project';
import type { Project } from '../project/project';
import { asString } from '../text/json';
import { readStoredJson } from '../text/stored-json';
import { disk } from './disk';
import { inLockstepHome } from './home';

/** The projects that Lockstep has installed or linked in, and that are still there. Each note names its root. */
export function loadKnownProjects(): Project[] {
  const roots = disk.files
    .subfolders(inLockstepHome('projects'))
    .flatMap((key) =>
      disk.files.names(inLockstepHome('projects', key)).map((name) => inLockstepHome('projects', key, name)),
    )
    .flatMap((file) => asString(readStoredJson(disk, file).root) ?? []);
  return [...new Set(roots)].sort().flatMap((root) => loadProject(disk, root) ?? []);
}
