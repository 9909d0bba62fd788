// The Dependencies view in the sidebar.
import {
  Disposable,
  EventEmitter,
  Uri,
  window,
  type TreeDataProvider,
  type TreeDragAndDropController,
  type TreeItem,
} from 'vscode';
import type { Editor, LanguageServer } from '../language-server';
import { toTreeItem, type DependencyNode, type TreeNode } from './tree-item';

export class DependencyTree implements TreeDataProvider<TreeNode>, Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly subscriptions: Disposable;

  constructor(
    private readonly server: LanguageServer,
    didDropFolders: (folders: string[], target?: TreeNode) => Promise<void>,
  ) {
    const dragAndDropController: TreeDragAndDropController<TreeNode> = {
      dragMimeTypes: [],
      dropMimeTypes: ['text/uri-list'],
      async handleDrop(target, transfer) {
        const list = (await transfer.get('text/uri-list')?.asString()) ?? '';
        const uris = list.split(/\r?\n/).filter((line) => /^(file|vscode-remote):/.test(line));
        const folders = uris.map((uri) => Uri.parse(uri).fsPath);
        if (folders.length > 0) void didDropFolders(folders, target);
      },
    };
    this.subscriptions = Disposable.from(
      window.createTreeView('lockstep.dependencies', {
        treeDataProvider: this,
        showCollapseAll: true,
        dragAndDropController,
      }),
      server.onDiskChanged(() => this.changes.fire()),
      this.changes,
    );
  }

  getTreeItem(node: TreeNode): TreeItem {
    return toTreeItem(node);
  }

  async getChildren(parent?: TreeNode): Promise<TreeNode[]> {
    if (!parent) {
      const projects = await this.server.projects();
      return projects.map((project) => ({
        kind: 'project',
        root: project.root,
        project,
        siblingCount: projects.length,
      }));
    }
    if (parent.kind === 'note') return [];

    const { root } = parent;
    const chain = parent.kind === 'project' ? [''] : [...parent.chain, parent.row.location ?? ''];
    const id = parent.kind === 'project' ? root : parent.id;
    const rows = await this.server.ask('lockstep/rows', { root, location: chain.at(-1) ?? '' });
    const nodes: TreeNode[] = rows.map((row) => ({
      kind: 'dependency',
      root,
      id: `${id}\n${row.name}`,
      chain,
      row,
    }));
    if (parent.kind === 'dependency') return nodes;

    const { problem } = parent.project;
    if (problem) return [{ kind: 'note', root, text: problem, isProblem: true }, ...nodes];
    return nodes.length > 0
      ? nodes
      : [{ kind: 'note', root, text: 'No dependencies yet. Add one to package.json, then install.' }];
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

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
  const { uri, range } = server.asLocation(location);
  await window.showTextDocument(uri, { selection: range, preserveFocus: true });
}
