// What there is to learn about one package, without changing anything.
import path from 'node:path';
import { commands, Uri, window, workspace } from 'vscode';
import { describeChain } from '../../server/model/answers/chain';
import { nameAndVersion } from '../../server/model/package';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { isOnDisk, type DependencyNode, type TreeNode } from '../views/tree-node';
import { choosePackage } from './choose-package';

export async function openDeclaration(editor: Editor, { root, chain, row }: DependencyNode): Promise<void> {
  await showDeclaration(editor, { root, location: chain.at(-1) ?? '', name: row.name });
}

/** Choosing a chain opens the declaration that it starts with, which is the one that the user can change. */
export async function why(editor: Editor, clicked?: TreeNode): Promise<void> {
  const node = await choosePackage(editor, clicked, 'Why is this here?');
  if (!node) return;
  const { root, row } = node;
  const copies = await editor.server.ask('lockstep/why', { root, query: row.name });
  const clickedCopies = copies.filter(({ location }) => location === row.location);
  const items = (clickedCopies.length > 0 ? clickedCopies : copies)
    .flatMap(({ chains }) => chains)
    .map((chain) => ({
      label: plainText(describeChain(chain)),
      description: plainText(`as ${chain.at(-1)?.declared}`),
      chain,
    }));
  if (items.length === 0) {
    const cause = row.declared === undefined ? 'Nothing requires it' : 'It is declared, and not locked yet';
    return void window.showInformationMessage(plainText(`${row.name}: ${cause}.`));
  }
  const title = plainText(`Why is ${nameAndVersion(row)} here?`);
  const [member, direct] =
    (await window.showQuickPick(items, { title, placeHolder: 'Choose a chain to open its declaration' }))
      ?.chain ?? [];
  if (member && direct) await showDeclaration(editor, { root, location: member.location, name: direct.name });
}

/** In the Explorer, or in a new window when it is outside the open folders. */
export async function openFolder(editor: Editor, clicked?: TreeNode): Promise<void> {
  const node = await choosePackage(editor, clicked, "Open a package's folder", isOnDisk);
  if (!node) return;
  const uri = Uri.file(path.resolve(node.root, node.row.link?.path ?? node.row.location ?? ''));
  if (workspace.getWorkspaceFolder(uri)) await commands.executeCommand('revealInExplorer', uri);
  else await commands.executeCommand('vscode.openFolder', uri, { forceNewWindow: true });
}

async function showDeclaration(
  { server }: Editor,
  params: { root: string; location: string; name: string },
): Promise<void> {
  const location = await server.ask('lockstep/declaration', params);
  if (!location) return;
  const { uri, range } = await server.asLocation(location);
  await window.showTextDocument(uri, { selection: range, preserveFocus: true });
}
