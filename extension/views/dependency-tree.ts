// The Dependencies view in the sidebar.
import { isAbsolute } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  Disposable,
  EventEmitter,
  Uri,
  window,
  type DataTransfer,
  type TreeDataProvider,
  type TreeDragAndDropController,
  type TreeItem,
  type TreeView,
} from 'vscode';
import type { Requests } from '../../server/lsp/protocol';
import type { LanguageServer } from '../language-server';
import { plainText } from '../plain-text';
import { revealRow } from './reveal-row';
import { toTreeItem } from './tree-item';
import { allNodes, childNode, projectNode, type TreeNode } from './tree-node';

export class DependencyTree implements TreeDataProvider<TreeNode>, Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  /** For each answer that the view is showing, whether the server would now give another. */
  private readonly shown = new Map<string, () => Promise<boolean>>();
  private readonly view: TreeView<TreeNode>;
  private readonly subscriptions: Disposable;

  constructor(
    private readonly server: LanguageServer,
    didDropFolders: (folders: string[], target?: TreeNode) => Promise<void>,
  ) {
    const dragAndDropController: TreeDragAndDropController<TreeNode> = {
      dragMimeTypes: [],
      dropMimeTypes: ['text/uri-list', 'text/plain'],
      async handleDrop(target, transfer) {
        const folders = await foldersIn(transfer);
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
      server.onDiskChanged(() => this.refresh()),
      this.changes,
    );
  }

  getTreeItem(node: TreeNode): TreeItem {
    return toTreeItem(node);
  }

  async getChildren(parent?: TreeNode): Promise<TreeNode[]> {
    if (!parent) {
      return (await this.ask('lockstep/projects', {})).map((project, _, all) =>
        projectNode(project, all.length),
      );
    }
    if (parent.kind === 'note') return [];

    const { root } = parent;
    const location = parent.kind === 'project' ? '' : (parent.row.location ?? '');
    const nodes = (await this.ask('lockstep/rows', { root, location })).map((row) => childNode(parent, row));
    if (parent.kind === 'dependency') return nodes;

    const { problem, source } = parent.project;
    // A lock that cannot be read would make every dependency look missing.
    const known = nodes.filter(({ row }) => source === 'installed' || row.location !== undefined);
    if (problem) return [{ kind: 'note', root, text: problem, isProblem: true }, ...known];
    return nodes.length > 0 ? nodes : [{ kind: 'note', root, text: 'No dependencies yet' }];
  }

  getParent(node: TreeNode): TreeNode | undefined {
    return node.kind === 'dependency' ? node.parent : undefined;
  }

  async reveal(node: TreeNode): Promise<void> {
    await revealRow(this.view, this, node, { focus: true });
  }

  /** Selects the row of the package at a location, and leaves the focus where it is. */
  async revealLocation(root: string, location: string): Promise<void> {
    const projects = await this.server.projects();
    const project = projects.find((each) => each.root === root);
    if (!project) return;
    const top = projectNode(project, projects.length);
    const nodes = allNodes(top, await this.server.ask('lockstep/allRows', { root }));
    const node = location === '' ? top : nodes.find(({ row }) => row.location === location && !row.isDeduped);
    if (node) await revealRow(this.view, this, node, { focus: false });
    else void window.showInformationMessage(plainText(`${location} is locked, and not installed here.`));
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  /** Drawing the rows again swallows a click and closes a tooltip, so it is done only when they have changed. */
  private async refresh(): Promise<void> {
    const changes = await Promise.all(
      [...this.shown.values()].map((hasChanged) => hasChanged().catch(() => true)),
    );
    if (changes.length > 0 && !changes.includes(true)) return;
    this.shown.clear();
    this.changes.fire();
  }

  private ask<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]['params'],
  ): Promise<Requests[Method]['result']> {
    const answer = this.server.ask(method, params);
    const hasChanged = async (): Promise<boolean> =>
      !isDeepStrictEqual(await answer, await this.server.ask(method, params));
    this.shown.set(JSON.stringify([method, params]), hasChanged);
    return answer;
  }
}

async function foldersIn(transfer: DataTransfer): Promise<string[]> {
  const linesOf = async (type: string): Promise<string[]> =>
    ((await transfer.get(type)?.asString()) ?? '').split(/\r?\n/);
  const uris = (await linesOf('text/uri-list')).filter((line) => /^(file|vscode-remote):/.test(line));
  // The Explorer of older versions gives a folder only as text.
  return uris.length > 0
    ? uris.map((uri) => Uri.parse(uri).fsPath)
    : (await linesOf('text/plain')).filter(isAbsolute);
}
