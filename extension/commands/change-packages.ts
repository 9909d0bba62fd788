// Add, update and uninstall.
import { window } from 'vscode';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { declaringMember, isUpdatable, type TreeNode } from '../views/tree-node';
import { choosePackage } from './choose-package';
import { chooseMember } from './choose-project';
import { requireTrust } from './engine-task';
import { runInstall } from './install';

const SECTIONS = [
  { label: 'dependencies', description: 'needed to run', flag: '--save-prod' },
  { label: 'devDependencies', description: 'needed to build and test', flag: '--save-dev' },
  { label: 'optionalDependencies', description: 'may fail to install', flag: '--save-optional' },
  { label: 'peerDependencies', description: 'provided by whoever uses this package', flag: '--save-peer' },
];

export async function add(editor: Editor, clicked?: TreeNode): Promise<void> {
  const member = requireTrust() && (await chooseMember(editor, clicked, 'Add to which package?'));
  if (!member) return;
  const title = plainText(`Add to ${member.name}`);
  const typed = await window.showInputBox({
    title,
    prompt: 'Names, paths or URLs',
    placeHolder: 'lodash react@^19 ../lib',
  });
  // A path with spaces is written in quotes.
  const specifiers = [...(typed ?? '').matchAll(/"([^"]+)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  const section =
    specifiers.length > 0 &&
    (await window.showQuickPick(SECTIONS, { title, placeHolder: 'Choose the section' }));
  if (!section) return;
  const { root, folder } = member;
  const options = {
    add: specifiers,
    cwd: folder,
    workspaces: folder === root ? [] : [folder],
    npmFlags: [section.flag],
  };
  await runInstall(editor, root, options, 'Adding to');
}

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
