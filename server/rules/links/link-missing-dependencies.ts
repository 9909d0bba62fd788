import { relativePath } from '../../model/host';
import { linkRecordsOf } from '../../model/installed/link-records';
import { originOf } from '../../model/installed/producers';
import { findMissingDependencies } from '../../model/links/copy-dependencies';
import { resolvePackage, type PackageTree } from '../../model/package';
import { outsideFolders } from '../../model/project/local-folders';
import { folderAt, type Project } from '../../model/project/project';
import type { Place } from '../../model/text/position';
import { INSTALL, type Rule } from '../rule';
import { someOf } from '../some-of';
import { activeLinks, placeOfEdge } from './linked-edges';

export const linkMissingDependencies: Rule = {
  code: 'link-missing-dependencies',
  severity: 'warning',
  explanation:
    'A linked folder, or a `file:` folder outside the project, cannot load its own dependencies. npm does not install those. The fix installs them in that folder.',
  sharesPlace: true,
  *check(project, installed) {
    if (!installed) return;
    const { host, root } = project;
    const linked = activeLinks(project, installed).map(({ link, place }) => [link.stage, place] as const);
    for (const [folder, place] of new Map([...symlinkedFolders(project, installed), ...linked])) {
      const missing = findMissingDependencies(project, folder, linkRecordsOf(project).links);
      if (missing.length === 0) continue;
      const path = relativePath(host.platform, root, originOf(host, folder));
      if (originOf(host, folder) !== folder) {
        const message = `${path} cannot load ${someOf(missing)}, because this project has not installed that.`;
        yield { place, message, fixes: () => [INSTALL] };
        continue;
      }
      yield {
        place,
        message: `${path} cannot load ${someOf(missing)}, because that is not installed in its folder.`,
        fixes: () => [{ kind: 'install-there', title: `Install the dependencies of ${path}`, folder }],
      };
    }
  },
};

/** The declared outside folders that are installed as symlinks, with their declarations. */
function symlinkedFolders(project: Project, installed: PackageTree): [string, Place][] {
  const outside = outsideFolders(project);
  return (outside.length > 0 ? project.members : []).flatMap((dependent) =>
    [...dependent.requirements.values()].flatMap((requirement): [string, Place][] => {
      const folder = folderAt(
        project,
        resolvePackage(installed, dependent.location, requirement.name)?.target ?? '',
      );
      return outside.includes(folder) ? [[folder, placeOfEdge(project, { dependent, requirement })]] : [];
    }),
  );
}
