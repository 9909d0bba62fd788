// Completes the path after `file:`. It reads the text itself, because the JSON is half typed.
import path from 'node:path';
import { getLocation } from 'jsonc-parser';
import {
  CompletionItemKind,
  type Command,
  type CompletionItem,
  type CompletionParams,
} from 'vscode-languageserver';
import { isTarballName, parseLocalPath, resolveLocalPath } from '../../model/manifests/local-path';
import { MANIFEST_NAME, readManifest } from '../../model/manifests/manifest';
import { nameAndVersion, SECTIONS } from '../../model/package';
import { offsetAt } from '../../model/text/position';
import { rangeOf, type Workspace } from '../workspace';

const MAX_ITEMS = 500;

/** `suggestAgain` is the client's command that reopens the list inside a chosen folder. */
export function completePath(
  workspace: Workspace,
  { textDocument, position }: CompletionParams,
  suggestAgain?: Command,
): CompletionItem[] {
  const file = workspace.bufferOf(textDocument.uri);
  if (!file || path.basename(file.path) !== MANIFEST_NAME) return [];
  const offset = offsetAt(file, position);
  const line = file.text.slice(offset - position.character, offset);
  const typed = /^"file:([^"]*\/)?([^"/]*)$/.exec(line.slice(line.lastIndexOf('"')));
  if (!typed) return [];
  const [, typedFolder = '', typedName = ''] = typed;

  const {
    path: [section, ...names],
    isAtPropertyKey,
  } = getLocation(file.text, offset);
  const isSpecifier =
    section === 'overrides' ? names.length > 0 : Object.hasOwn(SECTIONS, section ?? '') && names.length === 1;
  const { host } = workspace;
  const folder = resolveLocalPath(host.platform, path.dirname(file.path), parseLocalPath(typedFolder));
  if (isAtPropertyKey || !isSpecifier || folder === undefined) return [];

  const range = rangeOf(file, { offset: offset - typedName.length, length: typedName.length });
  const item = (label: string, rank: number, rest: Partial<CompletionItem>): CompletionItem => ({
    label,
    sortText: `${rank}${label}`,
    textEdit: { range, newText: JSON.stringify(label).slice(1, -1) },
    ...rest,
  });
  const folderItem = (name: string, rank: number): CompletionItem =>
    item(`${name}/`, rank, { kind: CompletionItemKind.Folder, command: suggestAgain });

  const shown = host.files
    .names(folder)
    .filter((name) => name !== 'node_modules' && (!name.startsWith('.') || typedName.startsWith('.')));
  const items = shown
    .sort()
    .slice(0, MAX_ITEMS)
    .flatMap((name): CompletionItem | [] => {
      const child = path.join(folder, name);
      if (host.files.kind(child) !== 'folder') {
        return isTarballName(name) ? item(name, 1, { kind: CompletionItemKind.File }) : [];
      }
      const manifest = readManifest(host, child);
      if (!manifest) return folderItem(name, 3);
      // The folder that holds the package being declared comes first.
      return item(name, manifest.name === names.at(-1) ? 0 : 1, {
        kind: CompletionItemKind.Module,
        detail: nameAndVersion(manifest),
      });
    });
  return /^(\.\.\/)*$/.test(typedFolder) ? [...items, folderItem('..', 2)] : items;
}
