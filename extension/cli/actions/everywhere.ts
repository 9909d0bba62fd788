// `--everywhere`: the same change in every project that Lockstep knows.
import { loadKnownProjects } from '../../../server/model/disk/known-projects';
import { findUsedPackages } from '../../../server/model/links/link-targets';
import type { Project } from '../../../server/model/project/project';
import { CANCELLED, type InstallOptions } from '../../engine/messages';
import { countOf } from '../../engine/summaries';
import { confirm } from '../confirm';
import { print, printError } from '../terminal';

/** A failure in one project does not stop the others. */
export async function changeEverywhere(
  request: InstallOptions,
  isConfirmed: boolean,
  change: (root: string, request: InstallOptions) => Promise<void>,
): Promise<void> {
  const names = request.remove ?? request.update ?? [];
  const work = loadKnownProjects()
    .map((project) => ({ root: project.root, requests: requestsFor(project, request) }))
    .filter(({ requests }) => requests.length > 0);
  if (work.length === 0) return print(`No known project uses ${names.join(' or ')}.`);

  for (const { root } of work) print(root);
  const question = `${request.remove ? 'Uninstall' : 'Update'} ${names.join(', ')} in ${countOf(work.length, 'project')}? [y/N] `;
  if (!isConfirmed && !(await confirm(question))) {
    throw new Error('Nothing was changed. To go ahead without being asked, add --yes.');
  }

  for (const { root, requests } of work) {
    print(`\nIn ${root}:`);
    try {
      for (const each of requests) await change(root, each);
    } catch (error) {
      if ((error as { code?: string }).code === CANCELLED.code) throw error;
      printError((error as Error).message);
      process.exitCode = 1;
    }
  }
}

function requestsFor(project: Project, { remove, update = [] }: InstallOptions): InstallOptions[] {
  if (!remove) {
    const used = update.filter((name) => findUsedPackages(project).names.has(name));
    return used.length > 0 ? [{ update: used }] : [];
  }
  return project.members.flatMap(({ requirements, location, manifest }) => {
    const declared = remove.filter((name) => (requirements.get(name)?.type ?? 'workspace') !== 'workspace');
    return declared.length > 0
      ? { remove: declared, workspaces: location === '' ? [] : [manifest.folder] }
      : [];
  });
}
