import { MANIFEST_NAME } from '../manifests/manifest';
import type { Project } from '../project';
import type { ToolUse } from './dev-tool';

const SOURCE = /\.([cm]?[jt]sx?|vue|svelte|s?css|less)$/;
const NOT_SOURCE = /^(\..*|node_modules|dist|build|out|coverage)$/;
const NOT_OWN = /^(node_modules|\.git|\.next)$/;
const MAX_FOLDERS = 2000;
const MAX_SOURCE_BYTES = 1024 * 1024;

/** The source files of a tool's project that name one of these packages in quotes, as an import does. */
export function findImporters({ project: { host }, member, configs }: ToolUse, names: string[]): string[] {
  const { files, platform } = host;
  const spellings = names.flatMap((name) =>
    ['"', "'", '~'].flatMap((quote) => ['"', "'", '/'].map((end) => quote + name + end)),
  );
  const folders = names.length > 0 ? [member.manifest.folder] : [];
  const importers: string[] = [];
  for (const folder of folders) {
    const inner =
      folders.length < MAX_FOLDERS
        ? files.realSubfolders(folder).filter((name) => !NOT_SOURCE.test(name))
        : [];
    folders.push(...inner.map((name) => platform.path.join(folder, name)));
    for (const name of files.names(folder).filter((each) => SOURCE.test(each))) {
      const file = platform.path.join(folder, name);
      const text = configs.includes(file) ? '' : (files.read(file, MAX_SOURCE_BYTES)?.text ?? '');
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
