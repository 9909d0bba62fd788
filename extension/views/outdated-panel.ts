// The Outdated view in the bottom panel. It asks registries only while it is visible.
import { Disposable, Uri, window, workspace, type WebviewView, type WebviewViewProvider } from 'vscode';
import {
  outdatedRows,
  queriesOf,
  queryKey,
  type OutdatedCandidate,
  type VersionAnswer,
} from '../../server/model/answers/outdated-row';
import { runEngine } from '../engine/client';
import type { InstallOptions } from '../engine/messages';
import { countOf } from '../engine/summaries';
import type { Editor } from '../language-server';
import { pageHtml } from './outdated-html';
import type { FromPage, ToPage } from './outdated-messages';
import { actionsOf, installOptionsFor, toTableRow, type ProjectRow } from './outdated-rows';

interface ProjectState {
  candidates: OutdatedCandidate[];
  problem?: string;
  /** Both by `queryKey`. They outlive changes on the disk, which do not change what a registry holds. */
  asked: Set<string>;
  answers: Map<string, VersionAnswer>;
}

export class OutdatedPanel implements WebviewViewProvider, Disposable {
  private view?: WebviewView;
  private projects = new Map<string, ProjectState>();
  private lookUps = new AbortController();
  private lastLoad = Promise.resolve();
  private readonly subscriptions: Disposable;

  constructor(
    private readonly editor: Editor,
    private readonly extensionUri: Uri,
    private readonly install: (root: string, options: InstallOptions, verb: string) => Promise<unknown>,
  ) {
    this.subscriptions = Disposable.from(
      window.registerWebviewViewProvider('lockstep.outdated', this),
      editor.server.onDiskChanged(() => this.view?.visible && this.load()),
      workspace.onDidGrantWorkspaceTrust(() => this.view?.visible && this.load()),
    );
  }

  resolveWebviewView(view: WebviewView): void {
    this.view = view;
    view.webview.options = {
      enableScripts: true,
      localResourceRoots: ['dist', 'media'].map((folder) => Uri.joinPath(this.extensionUri, folder)),
    };
    view.webview.html = pageHtml(view.webview, this.extensionUri);
    // The page is rebuilt each time it is shown, and says when it is ready.
    view.webview.onDidReceiveMessage((message: FromPage) =>
      message.kind === 'ready' ? this.askAgain() : this.act(message),
    );
    view.onDidDispose(() => (this.view = undefined));
  }

  askAgain(): Promise<void> {
    this.lookUps.abort();
    this.lookUps = new AbortController();
    for (const project of this.projects.values()) project.asked.clear();
    return this.load();
  }

  /** Moves everything listed to its wanted version, and installs what is missing. */
  async updateAll(): Promise<void> {
    await this.load();
    const behind = this.rows().filter((row) => actionsOf(row).some((action) => action !== 'latest'));
    if (behind.length === 0) void window.showInformationMessage('Nothing is behind its wanted version.');
    for (const root of new Set(behind.map((row) => row.root))) {
      const update = behind.filter((row) => row.root === root).map(({ candidate }) => candidate.name);
      await this.install(root, { update }, 'Updating');
    }
  }

  dispose(): void {
    this.lookUps.abort();
    this.subscriptions.dispose();
  }

  private async act({ id, action }: Extract<FromPage, { kind: 'action' }>): Promise<void> {
    const row = this.rows().find((each) => toTableRow(each).id === id && actionsOf(each).includes(action));
    if (row) {
      await this.install(
        row.root,
        installOptionsFor(row, action),
        action === 'install' ? 'Installing' : 'Updating',
      );
    }
  }

  /** Resolves once the registries have answered. Only the reading of the disk waits its turn. */
  private async load(): Promise<void> {
    const read = (): Promise<void> => this.readCandidates();
    await (this.lastLoad = this.lastLoad.then(read, read));
    await Promise.all([...this.projects].map(([root, project]) => this.lookUp(root, project)));
  }

  private async readCandidates(): Promise<void> {
    const { server } = this.editor;
    const projects = new Map<string, ProjectState>();
    for (const { root, name, problem } of await server.projects()) {
      const project: ProjectState = this.projects.get(root) ?? {
        candidates: [],
        asked: new Set(),
        answers: new Map(),
      };
      project.candidates = await server.ask('lockstep/outdatedCandidates', { root });
      project.problem = problem && `${name}: ${problem}`;
      projects.set(root, project);
    }
    this.projects = projects;
    this.show();
  }

  private async lookUp(root: string, { candidates, asked, answers }: ProjectState): Promise<void> {
    const queries = queriesOf(candidates).filter((query) => !asked.has(queryKey(query)));
    if (queries.length === 0 || !workspace.isTrusted) return;
    const { signal } = this.lookUps;
    for (const query of queries) asked.add(queryKey(query));
    try {
      await runEngine(
        { operation: 'lookUpVersions', root, params: { queries } },
        {
          signal,
          onEvent: (event) => {
            if (event.kind !== 'versions') return;
            answers.set(event.key, event.answer);
            this.show();
          },
        },
      );
    } catch (error) {
      if (signal.aborted) return;
      for (const query of queries) answers.set(queryKey(query), { error: (error as Error).message });
      this.show();
    }
  }

  private rows(): ProjectRow[] {
    return [...this.projects].flatMap(([root, { candidates, answers }]) =>
      outdatedRows(candidates, answers).map((row) => ({ ...row, root })),
    );
  }

  private show(): void {
    const rows = this.rows().map(toTableRow);
    const message: ToPage = { rows, status: this.status(rows.length) };
    void this.view?.webview.postMessage(message);
  }

  private status(rowCount: number): string {
    const projects = [...this.projects.values()];
    const unanswered = projects.flatMap(({ candidates, answers }) =>
      queriesOf(candidates).filter((query) => !answers.has(queryKey(query))),
    );
    const problems = projects.flatMap(({ problem }) => problem ?? []);
    if (projects.length === 0) return 'Open a folder that has a package.json.';
    if (problems.length > 0) return problems.join(' ');
    if (unanswered.length === 0) return rowCount === 0 ? 'Everything is up to date.' : '';
    return workspace.isTrusted
      ? `Checking ${countOf(unanswered.length, 'package')}…`
      : 'Trust this workspace to check the registry.';
  }
}
