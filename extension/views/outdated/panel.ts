// The Outdated view in the bottom panel. It asks registries only while it is visible.
import type { Uri } from 'vscode';
import { Disposable, window, workspace, type WebviewView, type WebviewViewProvider } from 'vscode';
import type { DescribedCandidate } from '../../../server/lsp/protocol';
import {
  outdatedRows,
  queriesOf,
  queryKey,
  type VersionAnswer,
} from '../../../server/model/answers/outdated-row';
import { runEngine } from '../../engine/client';
import type { InstallOptions } from '../../engine/messages';
import { countOf } from '../../engine/summaries';
import type { Editor } from '../../language-server';
import { openPage } from '../page-html';
import type { FromPage, Goal, ToPage } from './messages';
import { fixRow } from './fix-row';
import { goalsOf, idOf, installOptionsFor, toTableRow, type ProjectRow } from './rows';

/** A monorepo's answers come by the hundred, and each showing draws the whole table. */
const SHOW_EVERY_MS = 100;

interface ProjectState {
  candidates: DescribedCandidate[];
  problem?: string;
  /** Both by `queryKey`. They outlive changes on the disk, which do not change what a registry holds. */
  asked: Set<string>;
  answers: Map<string, VersionAnswer>;
}

export class OutdatedPanel implements WebviewViewProvider, Disposable {
  private view?: WebviewView;
  private projects = new Map<string, ProjectState>();
  private lookUps = new AbortController();
  private nextShowing?: NodeJS.Timeout;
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
    openPage(view.webview, this.extensionUri, 'outdated', 'Outdated packages');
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
    const behind = this.rows().filter((row) => goalsOf(row).includes('wanted'));
    if (behind.length === 0) void window.showInformationMessage('Nothing is behind its wanted version.');
    await this.update(behind, 'wanted');
  }

  dispose(): void {
    this.lookUps.abort();
    clearTimeout(this.nextShowing);
    this.subscriptions.dispose();
  }

  private async act(message: Exclude<FromPage, { kind: 'ready' }>): Promise<void> {
    const rows = this.rows().filter((row) => message.ids.includes(idOf(row)));
    if (message.kind === 'update') {
      return this.update(
        rows.filter((row) => goalsOf(row).includes(message.goal)),
        message.goal,
      );
    }
    if (rows[0]) await fixRow(this.editor.server, rows[0]);
  }

  /** One install for each project. */
  private async update(rows: ProjectRow[], goal: Goal): Promise<void> {
    for (const root of new Set(rows.map((row) => row.root))) {
      const options = installOptionsFor(
        rows.filter((row) => row.root === root),
        goal,
      );
      await this.install(root, options, options.update || options.ranges ? 'Updating' : 'Installing');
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
            this.nextShowing ??= setTimeout(() => this.show(), SHOW_EVERY_MS);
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
      outdatedRows(candidates, answers, { withDeprecated: true }).map((row) => ({ ...row, root })),
    );
  }

  private show(): void {
    clearTimeout(this.nextShowing);
    this.nextShowing = undefined;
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
