import { linkRecordsOf } from '../installed/link-records';
import { MANIFEST_NAME } from '../manifests/manifest';
import type { Member } from '../project/member';
import type { Project } from '../project/project';
import { isCode } from '../text/is-code';

const CONFIG = /\.config\.|^webpack\./;
const NOT_SOURCE = /^(\..*|node_modules|dist|build|out|coverage)$/;
const NOT_OWN = /^(node_modules|\.git|\.next)$/;
const MAX_FOLDERS = 2000;
const MAX_SOURCE_BYTES = 1024 * 1024;

/** The source files of a member that name one of these packages in quotes, as an import does. */
export function findImporters(project: Project, member: Member, names: string[]): string[] {
  const { files, platform } = project.host;
  // A touch there would pass for an edit of the linked package.
  const linked = linkRecordsOf(project).links.map(({ folder }) => folder);
  const spellings = names.flatMap((name) =>
    ['"', "'", '~'].flatMap((quote) => ['"', "'", '/'].map((end) => quote + name + end)),
  );
  const folders =
    names.length > 0 && !linked.includes(member.manifest.folder) ? [member.manifest.folder] : [];
  const importers: string[] = [];
  for (const folder of folders) {
    const inner =
      folders.length < MAX_FOLDERS
        ? files
            .realSubfolders(folder)
            .filter((name) => !NOT_SOURCE.test(name) && !linked.includes(platform.path.join(folder, name)))
        : [];
    folders.push(...inner.map((name) => platform.path.join(folder, name)));
    for (const name of files.names(folder).filter(isCode)) {
      const file = platform.path.join(folder, name);
      const text = CONFIG.test(name) ? '' : (files.read(file, MAX_SOURCE_BYTES)?.text ?? '');
      if (spellings.some((spelling) => text.includes(spelling))) importers.push(file);
    }
  }
  return importers;
}

/** Every package.json that may be the nearest to a file of the project's own. Undefined when there are too many folders to know. */
export function findOwnManifests({ host: { files, platform }, root }: Project): string[] | undefined {
  const folders = [root];
  for (const folder of folders) {
    const inner = files.realSubfolders(folder).filter((name) => !NOT_OWN.test(name));
    if (folders.push(...inner.map((name) => platform.path.join(folder, name))) > MAX_FOLDERS) {
      return undefined;
    }
  }
  return folders
    .map((folder) => platform.path.join(folder, MANIFEST_NAME))
    .filter((file) => files.kind(file));
}
