// What there is to learn about one package, without changing anything.
import path from 'node:path';
import { commands, env, Uri, window, workspace } from 'vscode';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { isOnDisk, type DependencyNode, type TreeNode } from '../views/tree-node';
import type { WhyPanel } from '../views/why/panel';
import { choosePackage } from './choose-package';

export async function openDeclaration(
  { server }: Editor,
  { root, chain, row }: DependencyNode,
): Promise<void> {
  const location = await server.ask('lockstep/declaration', {
    root,
    location: chain.at(-1) ?? '',
    name: row.name,
  });
  if (!location) return;
  const { uri, range } = await server.asLocation(location);
  await window.showTextDocument(uri, { selection: range, preserveFocus: true });
}

/** From a hover, or a row of Lock changes. */
interface NamedPackage {
  root: string;
  name: string;
}

export async function openReleases({ server }: Editor, { root, name }: NamedPackage): Promise<void> {
  const page = await server.ask('lockstep/page', { root, name });
  if (page) await env.openExternal(Uri.parse(page));
  else {
    void window.showInformationMessage(
      plainText(`No installed copy of ${name} names a repository or a home page.`),
    );
  }
}

export async function why(editor: Editor, panel: WhyPanel, clicked?: TreeNode | NamedPackage): Promise<void> {
  if (clicked && 'name' in clicked) {
    if (await panel.show(clicked.root, clicked.name)) return;
    return void window.showInformationMessage(plainText(`Nothing requires ${clicked.name}.`));
  }
  const node = await choosePackage(editor, clicked, 'Why is this here?');
  if (!node || (await panel.show(node.root, node.row.name))) return;
  const { name, declared } = node.row;
  const cause = declared === undefined ? 'Nothing requires it' : 'It is declared, and not locked yet';
  void window.showInformationMessage(plainText(`${name}: ${cause}.`));
}

/** In the Explorer, or in a new window when it is outside the open folders. */
export async function openFolder(editor: Editor, clicked?: TreeNode): Promise<void> {
  const node = await choosePackage(editor, clicked, "Open a package's folder", isOnDisk);
  if (!node) return;
  const uri = Uri.file(path.resolve(node.root, node.row.link?.path ?? node.row.location ?? ''));
  if (workspace.getWorkspaceFolder(uri)) await commands.executeCommand('revealInExplorer', uri);
  else await commands.executeCommand('vscode.openFolder', uri, { forceNewWindow: true });
}
