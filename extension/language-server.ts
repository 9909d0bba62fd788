// The extension's end of the language server. All reading of projects happens over there.
import {
  EventEmitter,
  window,
  type Disposable,
  type ExtensionContext,
  type Location,
  type LogOutputChannel,
} from 'vscode';
import {
  LanguageClient,
  State,
  TransportKind,
  type Location as ProtocolLocation,
} from 'vscode-languageclient/node';
import {
  DISK_CHANGED,
  LOOK_AGAIN,
  type InitializationOptions,
  type ProjectSummary,
  type Requests,
} from '../server/lsp/protocol';

/** What commands and views work with. */
export interface Editor {
  server: LanguageServer;
  log: LogOutputChannel;
}

export class LanguageServer implements Disposable {
  private readonly client: LanguageClient;
  private readonly diskChanges = new EventEmitter<void>();
  private changesUnderWay = 0;
  /** Also fires once the server has started. */
  readonly onDiskChanged = this.diskChanges.event;

  constructor(context: ExtensionContext, log: LogOutputChannel) {
    const initializationOptions: InitializationOptions = {
      pushDiagnostics: true,
      reportsJsonErrors: true,
      runsFixCommands: true,
      showsViews: true,
      suggestAgain: { title: 'Suggest', command: 'editor.action.triggerSuggest' },
    };
    this.client = new LanguageClient(
      'lockstep',
      'Lockstep',
      { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.ipc },
      {
        documentSelector: [{ scheme: 'file', pattern: '**/{package,package-lock,npm-shrinkwrap}.json' }],
        outputChannel: log,
        initializationOptions,
      },
    );
    const refresh = (): void => {
      if (this.changesUnderWay > 0) return;
      log.debug('Refreshing the views');
      this.diskChanges.fire();
    };
    this.client.onNotification(DISK_CHANGED, refresh);
    let hasRun = false;
    this.client.onDidChangeState(({ newState }) => {
      if (newState !== State.Running) return;
      if (hasRun)
        void window.showWarningMessage("Lockstep's language server stopped, and has been started again.");
      hasRun = true;
      refresh();
    });
    // The client tells the user of a failure by itself.
    this.client.start().catch(() => undefined);
  }

  async ask<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]['params'],
  ): Promise<Requests[Method]['result']> {
    // After several crashes in a row, the client leaves it stopped.
    if (this.client.state === State.Stopped) await this.client.start();
    return this.client.sendRequest(method, params);
  }

  projects(): Promise<ProjectSummary[]> {
    return this.ask('lockstep/projects', {});
  }

  lookAgain(): void {
    this.client.sendNotification(LOOK_AGAIN).catch(() => undefined);
  }

  /** Keeps the views still during a change, because node_modules is neither here nor there until it ends. */
  async whileChanging<Result>(change: () => Promise<Result>): Promise<Result> {
    this.changesUnderWay++;
    try {
      return await change();
    } finally {
      this.changesUnderWay--;
      this.lookAgain();
    }
  }

  asLocation(location: ProtocolLocation): Location {
    return this.client.protocol2CodeConverter.asLocation(location);
  }

  dispose(): void {
    this.diskChanges.dispose();
    this.client.dispose().catch(() => undefined);
  }
}
