// The Dependencies view in the sidebar.
import {
  Disposable,
  EventEmitter,
  Uri,
  window,
  type TreeDataProvider,
  type TreeDragAndDropController,
  type TreeItem,
  type TreeView,
} from 'vscode';
import type { LanguageServer } from '../language-server';
import { toTreeItem } from './tree-item';
import { childNode, projectNode, type TreeNode } from './tree-node';

export class DependencyTree implements TreeDataProvider<TreeNode>, Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly view: TreeView<TreeNode>;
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
    this.view = window.createTreeView('lockstep.dependencies', {
      treeDataProvider: this,
      showCollapseAll: true,
      dragAndDropController,
    });
    this.subscriptions = Disposable.from(
      this.view,
      server.onDiskChanged(() => this.changes.fire()),
      this.changes,
    );
  }

  getTreeItem(node: TreeNode): TreeItem {
    return toTreeItem(node);
  }

  async getChildren(parent?: TreeNode): Promise<TreeNode[]> {
    if (!parent) {
      return (await this.server.projects()).map((project, _, all) => projectNode(project, all.length));
    }
    if (parent.kind === 'note') return [];

    const { root } = parent;
    const location = parent.kind === 'project' ? '' : (parent.row.location ?? '');
    const nodes = (await this.server.ask('lockstep/rows', { root, location })).map((row) =>
      childNode(parent, row),
    );
    if (parent.kind === 'dependency') return nodes;

    const { problem } = parent.project;
    if (problem) return [{ kind: 'note', root, text: problem, isProblem: true }, ...nodes];
    return nodes.length > 0 ? nodes : [{ kind: 'note', root, text: 'No dependencies yet' }];
  }

  getParent(node: TreeNode): TreeNode | undefined {
    return node.kind === 'dependency' ? node.parent : undefined;
  }

  async reveal(node: TreeNode): Promise<void> {
    await this.view.reveal(node, { focus: true });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
