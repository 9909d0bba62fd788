// Update within a range, and uninstall.
import type { Editor } from '../../language-server';
import { declaringMember, isUpdatable, type TreeNode } from '../../views/tree-node';
import { choosePackage } from '../choose-package';
import { requireTrust } from '../engine-task';
import { runInstall } from './install';

export async function update(editor: Editor, clicked?: TreeNode): Promise<void> {
  const node =
    requireTrust() && (await choosePackage(editor, clicked, 'Update within its range', isUpdatable));
  if (node) await runInstall(editor, node.root, { update: [node.row.name] }, `Updating ${node.row.name} in`);
}

export async function uninstall(editor: Editor, clicked?: TreeNode): Promise<void> {
  const node =
    requireTrust() && (await choosePackage(editor, clicked, 'Uninstall', (each) => !!declaringMember(each)));
  const member = node && declaringMember(node);
  if (!member) return;
  const { root, row } = node;
  const workspaces = member.folder === root ? [] : [member.folder];
  await runInstall(editor, root, { remove: [row.name], workspaces }, `Uninstalling ${row.name} from`);
}
