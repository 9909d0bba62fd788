// Selects a row of a tree. The editor drops that request without a word while it draws the rows, so the result is checked.
import { setTimeout as sleep } from 'node:timers/promises';
import type { TreeDataProvider, TreeView } from 'vscode';

const TRIES = 10;
const PAUSE_MS = 200;

export async function revealRow<Node>(
  view: TreeView<Node>,
  provider: TreeDataProvider<Node>,
  node: Node,
  { focus }: { focus: boolean },
): Promise<void> {
  const { id } = await provider.getTreeItem(node);
  for (let tries = 0; tries < TRIES; tries++) {
    await view.reveal(node, { focus }).then(undefined, () => undefined);
    const [selected] = view.selection;
    if (selected && (await provider.getTreeItem(selected)).id === id) return;
    await sleep(PAUSE_MS);
  }
}
