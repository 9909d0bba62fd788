import type { ToolUse } from './dev-tool';

const SOURCE = /\.([cm]?[jt]sx?|vue|svelte|s?css|less)$/;
const NOT_SOURCE = /^(\..*|node_modules|dist|build|out|coverage)$/;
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
