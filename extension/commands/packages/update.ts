// Updates from the editor. One that takes a major step, or brings other dependencies along, is shown before it is made.
import path from 'node:path';
import { window } from 'vscode';
import type { UpdateArgument } from '../../../server/lsp/protocol';
import type { UpdateRequest } from '../../engine/update-messages';
import type { Editor } from '../../language-server';
import type { LockChangesView } from '../../views/lock-changes';
import { declaringMember, isUpdatable, type DependencyNode, type TreeNode } from '../../views/tree-node';
import { choosePackage } from '../choose-package';
import { requireTrust, runEngineTask } from '../engine-task';
import { runInstall } from './install';

export async function runUpdate(
  editor: Editor,
  view: LockChangesView,
  root: string,
  request: UpdateRequest,
): Promise<void> {
  const name = path.basename(root);
  const plan = await runEngineTask(
    editor,
    `Looking at the update of ${name}`,
    { operation: 'planUpdate', root, params: { ...request, withPreview: true } },
    { retry: () => runUpdate(editor, view, root, request) },
  );
  if (!plan) return;
  const { moves, options, needsReview, lockChanges } = plan;
  if (moves.length === 0) return void window.showInformationMessage('There is nothing to update.');
  const project = needsReview
    ? (await editor.server.projects()).find((each) => each.root === root)
    : undefined;
  if (project && !(await view.preview({ project, moves, lockChanges }))) return;
  await runInstall(editor, root, options, 'Updating');
}

/** From a line of package.json, its hover, or the squiggle of a conflict between peers. */
export function updateAsFix(
  editor: Editor,
  view: LockChangesView,
  { root, name, location, goal }: UpdateArgument,
): Promise<void> {
  return runUpdate(editor, view, root, { packages: [{ name, location }], goal });
}

export async function updateToLatest(
  editor: Editor,
  view: LockChangesView,
  clicked?: TreeNode,
): Promise<void> {
  const suits = (each: DependencyNode): boolean => isUpdatable(each) && !!declaringMember(each);
  const node =
    requireTrust() && (await choosePackage(editor, clicked, 'Update to the latest version', suits));
  if (node) await runUpdate(editor, view, node.root, { packages: [{ name: node.row.name }], goal: 'latest' });
}
