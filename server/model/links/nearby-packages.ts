import { realPathOrSame } from '../host';
import { readManifest, type Manifest } from '../manifests/manifest';
import type { Project } from '../project/project';

const MAX_FOLDERS_EACH = 500;
const PACKAGE_PARENTS = ['packages', 'libs', 'vendor'];

/** The packages beside and inside a project, and in neighbouring monorepos: where people keep what they link. */
export function findNearbyPackages(project: Project, otherFolders: string[] = []): Manifest[] {
  const { host, root } = project;
  const { path } = host.platform;
  const inside = (folder: string): string[] =>
    host.files
      .subfolders(folder)
      .filter((name) => !name.startsWith('.') && name !== 'node_modules')
      .sort()
      .slice(0, MAX_FOLDERS_EACH)
      .map((name) => path.join(folder, name));

  const neighbours = [...inside(path.dirname(root)), ...otherFolders, ...inside(root)];
  const nested = neighbours.flatMap((folder) =>
    PACKAGE_PARENTS.flatMap((name) => inside(path.join(folder, name))),
  );
  const folders = new Set([...neighbours, ...nested].map((folder) => realPathOrSame(host, folder)));
  folders.delete(root);
  return [...folders].flatMap((folder) => readManifest(host, folder) ?? []).filter(({ problem }) => !problem);
}
