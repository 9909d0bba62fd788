// The Lock changes view in the sidebar. It is hidden while the lock has the same packages as at HEAD.
import { isDeepStrictEqual } from 'node:util';
import {
  commands,
  Disposable,
  EventEmitter,
  window,
  workspace,
  type TreeDataProvider,
  type TreeItem,
  type TreeView,
} from 'vscode';
import type { LanguageServer } from '../language-server';
import { projectChangesNode, topNodes, type ChangeNode, type ProjectChanges } from './lock-change-items';

export class LockChangesView implements TreeDataProvider<ChangeNode>, Disposable {
  private readonly changes = new EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  /** By root, where the user has chosen something other than HEAD. */
  private readonly refs = new Map<string, string>();
  private shown: ProjectChanges[] = [];
  private lastRefresh: Promise<unknown> = Promise.resolve();
  /** Made when there is first something to show. */
  private view?: TreeView<ChangeNode>;
  private readonly subscriptions: Disposable;

  constructor(private readonly server: LanguageServer) {
    const refresh = (): void => void this.refresh().catch(() => undefined);
    this.subscriptions = Disposable.from(
      server.onDiskChanged(refresh),
      workspace.onDidGrantWorkspaceTrust(refresh),
      this.changes,
    );
  }

  getTreeItem({ item }: ChangeNode): TreeItem {
    return item;
  }

  getChildren(parent?: ChangeNode): ChangeNode[] {
    if (parent) return parent.children;
    const [only, ...others] = this.shown;
    return only && others.length === 0 ? topNodes(only) : this.shown.map(projectChangesNode);
  }

  compareWith(root: string, ref: string): void {
    if (ref === 'HEAD') this.refs.delete(root);
    else this.refs.set(root, ref);
  }

  /** Returns every project's comparison, shown or not. */
  refresh(): Promise<ProjectChanges[]> {
    const read = (): Promise<ProjectChanges[]> => this.read();
    return (this.lastRefresh = this.lastRefresh.then(read, read));
  }

  get isShown(): boolean {
    return this.shown.length > 0;
  }

  dispose(): void {
    this.view?.dispose();
    this.subscriptions.dispose();
  }

  private async read(): Promise<ProjectChanges[]> {
    // git runs commands that a repository's configuration names.
    const projects = workspace.isTrusted ? await this.server.projects() : [];
    const all = await Promise.all(
      projects.map(async ({ root, name }) => {
        const ref = this.refs.get(root) ?? 'HEAD';
        return { root, name, ref, comparison: await this.server.ask('lockstep/lockChanges', { root, ref }) };
      }),
    );
    const shown = all.filter(
      ({ root, comparison }) =>
        this.refs.has(root) || (comparison.problem === undefined && comparison.changes.length > 0),
    );
    if (isDeepStrictEqual(shown, this.shown)) return all;

    this.shown = shown;
    this.view ??= window.createTreeView('lockstep.changes', {
      treeDataProvider: this,
      showCollapseAll: true,
    });
    const [only, ...others] = shown;
    const { description } = only && others.length === 0 ? projectChangesNode(only).item : {};
    this.view.description = description;
    this.changes.fire();
    await commands.executeCommand('setContext', 'lockstep.hasLockChanges', this.isShown);
    return all;
  }
}
