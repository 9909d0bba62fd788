// The editor tab that shows why a package is here. Its page, with the layout library, loads only when it opens.
import { isDeepStrictEqual } from 'node:util';
import type { Disposable } from 'vscode';
import { ViewColumn, window, type Uri, type WebviewPanel } from 'vscode';
import type { LanguageServer } from '../../language-server';
import { plainText } from '../../plain-text';
import { openPage } from '../page-html';
import type { FromPage, ToPage } from './messages';

export class WhyPanel implements Disposable {
  private panel?: WebviewPanel;
  private shown?: ToPage;
  private readonly subscription: Disposable;

  constructor(
    private readonly server: LanguageServer,
    private readonly extensionUri: Uri,
    private readonly reveal: (root: string, location: string) => Promise<void>,
  ) {
    this.subscription = server.onDiskChanged(() => this.refresh().catch(() => undefined));
  }

  /** Returns false, and shows nothing, when no package requires that one. */
  async show(root: string, name: string): Promise<boolean> {
    const graph = await this.server.ask('lockstep/why', { root, query: name });
    if (graph.copies.length === 0) return false;
    this.shown = { root, name, graph };
    this.panel ??= this.open();
    this.panel.title = plainText(`Why ${name}?`);
    this.panel.reveal();
    await this.panel.webview.postMessage(this.shown);
    return true;
  }

  dispose(): void {
    this.subscription.dispose();
    this.panel?.dispose();
  }

  private open(): WebviewPanel {
    const panel = window.createWebviewPanel('lockstep.why', '', ViewColumn.Active, {
      enableFindWidget: true,
      // So that what has been unfolded stays so behind another tab.
      retainContextWhenHidden: true,
    });
    openPage(panel.webview, this.extensionUri, 'why', 'Why is this here?');
    panel.webview.onDidReceiveMessage((message: FromPage) =>
      message.kind === 'ready'
        ? panel.webview.postMessage(this.shown)
        : this.shown && this.reveal(this.shown.root, message.location),
    );
    panel.onDidDispose(() => (this.panel = this.shown = undefined));
    return panel;
  }

  private async refresh(): Promise<void> {
    const { shown } = this;
    if (!shown) return;
    const graph = await this.server.ask('lockstep/why', { root: shown.root, query: shown.name });
    if (this.shown !== shown || isDeepStrictEqual(graph, shown.graph)) return;
    this.shown = { ...shown, graph };
    await this.panel?.webview.postMessage(this.shown);
  }
}
