// The quick fix that points a local dependency at a folder of the user's choosing.
import { realpath } from 'node:fs/promises';
import { window, workspace, WorkspaceEdit } from 'vscode';
import type { ChooseFolderArgument } from '../../server/lsp/protocol';
import { thisPlatform } from '../../server/model/disk/platform';
import { localSpecifier } from '../../server/model/manifests/local-path';
import type { Editor } from '../language-server';
import { askForPackageFolder } from './links/link';

export async function chooseFolder(
  { server }: Editor,
  { location, from }: ChooseFolderArgument,
): Promise<void> {
  const { uri, range } = await server.asLocation(location);
  const document = await workspace.openTextDocument(uri);
  const { version } = document;
  const folder = await askForPackageFolder(from, 'Use This Folder');
  if (!folder) return;

  const specifier = localSpecifier(thisPlatform, from, await realpath(folder));
  if (!specifier) {
    void window.showErrorMessage(
      "That folder is on another drive, so no relative path leads to it. Move it to the project's drive.",
    );
  } else if (document.version !== version) {
    void window.showErrorMessage('The file changed while you were choosing. Apply the quick fix again.');
  } else {
    const edit = new WorkspaceEdit();
    edit.replace(uri, range, JSON.stringify(specifier));
    await workspace.applyEdit(edit);
  }
}
