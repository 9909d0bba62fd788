import { window } from 'vscode';
import { rowLabel } from '../../server/model/answers/dependency-row';
import type { Editor } from '../language-server';
import { plainText } from '../plain-text';
import { allNodes, projectNode, type DependencyNode, type TreeNode } from '../views/tree-node';
import { projectsFor } from './choose-project';

/** The row that was clicked, or else one that the user picks from all that suit. */
export async function choosePackage(
  editor: Editor,
  clicked: TreeNode | undefined,
  title: string,
  suits: (node: DependencyNode) => boolean = () => true,
): Promise<DependencyNode | undefined> {
  if (clicked?.kind === 'dependency') return clicked;
  const projects = await projectsFor(editor, clicked);
  if (projects.length === 0) return undefined;

  const lists = projects.map(async (project) => {
    const rows = await editor.server.ask('lockstep/allRows', { root: project.root });
    const nodes = allNodes(projectNode(project, projects.length), rows);
    return nodes.filter(suits).map((node) => ({
      label: plainText(rowLabel(node.row, { local: '→', link: '→' })),
      description: plainText(
        namesAbove(node)
          .slice(projects.length > 1 ? 0 : 1)
          .join(' > '),
      ),
      node,
    }));
  });
  const items = Promise.all(lists).then((all) => all.flat());
  return (await window.showQuickPick(items, { title, placeHolder: "Type a package's name" }))?.node;
}

function namesAbove({ parent }: DependencyNode): string[] {
  return parent.kind === 'project' ? [parent.project.name] : [...namesAbove(parent), parent.row.name];
}
