// With no lock, npm keeps the versions that are installed. Arborist cannot see node_modules from the shadow, so it gets
// them as a lock to start from.
import { relativePath } from '../../../server/model/host';
import { readManifest } from '../../../server/model/manifests/manifest';
import { childLocation, isOwnFolder } from '../../../server/model/package';
import { localManifests } from '../../../server/model/project/local-folders';
import { folderAt, workspacesOf } from '../../../server/model/project/project';
import type { JsonObject } from '../../../server/model/text/json';
import type { ChangeableProject } from '../disk/changeable-project';
import { readInstalled } from '../place/installed-record';
import { takeSurvey } from '../place/survey';
import { lockedFormOf } from './locked-form';

/** Undefined when nothing is installed. A symlink that nothing declares stays out, unless `keepsSymlinks` has it pass for a package. */
export function seedFromInstalled(project: ChangeableProject, keepsSymlinks: boolean): string | undefined {
  const { host, root } = project;
  const folders = localManifests(project).map(({ folder }) => relativePath(host.platform, root, folder));
  const survey = takeSurvey(project, folders.filter(isOwnFolder));
  if (survey.packages.size === 0) return undefined;

  const packages: JsonObject = Object.fromEntries(
    folders.filter(isOwnFolder).map((location) => [location, {}]),
  );
  // Without its symlink, Arborist would take what a new workspace has installed for extraneous.
  for (const { name, location } of workspacesOf(project).filter((each) => isOwnFolder(each.location))) {
    packages[childLocation('', name)] = { resolved: location, link: true };
  }
  for (const found of survey.packages.values()) {
    const { location, target } = found;
    if (target !== undefined && folders.includes(target)) {
      packages[location] = { resolved: target, link: true };
      packages[target] ??= {};
      continue;
    }
    const indexed = target === undefined && readInstalled(project, survey, found)?.indexed;
    const manifest =
      !indexed && readManifest(host, target === undefined ? found.folder : folderAt(project, target));
    if (indexed) packages[location] = indexed;
    else if (manifest && target === undefined) {
      packages[location] = { name: manifest.name, ...lockedFormOf(manifest) };
    } else if (manifest && keepsSymlinks) packages[location] = { version: manifest.version };
  }
  return JSON.stringify({ lockfileVersion: 3, requires: true, packages });
}
