// What `getSource` would do. It changes nothing, and git uses no network.
import { withoutCredentials } from '../../../../server/model/source/address';
import { loadChangeableProject } from '../../disk/changeable-project';
import type { Job } from '../../messages';
import type { SourcePlan, SourceRequest } from '../../source-messages';
import { chooseFolder, isCloneThere } from '../../source/clone-folder';
import { describeWanted, findTarget } from '../../source/target';
import { findWantedPackages, toWantedLinks } from '../../source/wanted-packages';

export async function planSource(job: Job, request: SourceRequest): Promise<SourcePlan> {
  const project = loadChangeableProject(job.root, { isForLinks: true });
  const target = await findTarget(job, project, request);
  const folder = chooseFolder(project.root, target.address, request.into);
  const isThere = await isCloneThere(job, folder, target.address);
  const packages =
    isThere && (await findWantedPackages({ folder, signal: job.signal }, project, target, folder));
  return {
    addresses: target.address.urls.map(withoutCredentials),
    folder,
    isThere,
    name: target.copy?.name,
    at: describeWanted(target),
    wanted: packages ? toWantedLinks(folder, packages, target) : undefined,
  };
}
