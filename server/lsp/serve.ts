// Wires the features to a connection.
import {
  CodeActionKind,
  DidChangeWatchedFilesNotification,
  DocumentDiagnosticReportKind,
  MessageType,
  ShowMessageNotification,
  TextDocuments,
  TextDocumentSyncKind,
  type Connection,
  type InitializeParams,
  type InitializeResult,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { adviceFor, codeActions } from './code-actions';
import { Diagnostics } from './diagnostics';
import { DISK_CHANGED, FIX_COMMANDS, LOOK_AGAIN, type InitializationOptions } from './protocol';
import { answerViewRequests } from './view-requests';
import { matters, WATCHERS, whenQuiet } from './watching';
import { Workspace } from './workspace';

export function serve(connection: Connection, params: InitializeParams): InitializeResult {
  const options = (params.initializationOptions ?? {}) as InitializationOptions;
  const { workspace: canWorkspace, textDocument: canText } = params.capabilities;
  const clientPulls = canText?.diagnostic !== undefined && !options.pushDiagnostics;

  const documents = new TextDocuments(TextDocument);
  const workspace = new Workspace(documents);
  const diagnostics = new Diagnostics(connection, workspace, options);
  const forgetListings = answerViewRequests(connection, workspace);
  workspace.folders = foldersOf(params.workspaceFolders ?? (params.rootUri ? [{ uri: params.rootUri }] : []));

  const lookAgain = (): void => {
    workspace.forgetRoots();
    forgetListings();
    if (!clientPulls) diagnostics.push();
    else if (canWorkspace?.diagnostics?.refreshSupport) void connection.languages.diagnostics.refresh();
    if (options.showsViews) void connection.sendNotification(DISK_CHANGED);
  };
  const lookAgainSoon = whenQuiet(lookAgain);

  // Keystrokes that are already queued share one check.
  const editedRoots = new Set<string>();
  const checkEdited = (uri: string): void => {
    const root = clientPulls ? undefined : workspace.rootOf(uri);
    if (root === undefined) return;
    diagnostics.expectWordOn(uri, root);
    if (editedRoots.size === 0) {
      setImmediate(() => {
        diagnostics.push(editedRoots);
        editedRoots.clear();
      });
    }
    editedRoots.add(root);
  };

  documents.onDidChangeContent(({ document }) => {
    workspace.didChange(document);
    checkEdited(document.uri);
  });
  documents.onDidClose(({ document }) => {
    workspace.didClose(document);
    checkEdited(document.uri);
  });
  documents.onDidSave(lookAgainSoon);
  documents.listen(connection);

  connection.onNotification(LOOK_AGAIN, lookAgain);
  connection.onDidChangeWatchedFiles(({ changes }) => {
    if (changes.some((change) => matters(workspace, change))) lookAgainSoon();
  });
  connection.onCodeAction((request) => codeActions(workspace, diagnostics, request));
  connection.onExecuteCommand(({ command, arguments: [argument] = [] }) =>
    connection.sendNotification(ShowMessageNotification.type, {
      type: MessageType.Info,
      message: adviceFor(command, argument),
    }),
  );
  connection.languages.diagnostics.on(({ textDocument }) => ({
    kind: DocumentDiagnosticReportKind.Full,
    items: diagnostics
      .findingsIn(textDocument.uri)
      .findings.map((finding) => diagnostics.toDiagnostic(finding)),
  }));

  connection.onInitialized(() => {
    if (canWorkspace?.didChangeWatchedFiles?.dynamicRegistration) {
      connection.client
        .register(DidChangeWatchedFilesNotification.type, { watchers: WATCHERS })
        .catch(() =>
          connection.console.warn(
            'The editor does not watch files, so findings update on edits and saves only.',
          ),
        );
    }
    if (canWorkspace?.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const gone = foldersOf(removed);
        workspace.folders = [
          ...workspace.folders.filter((folder) => !gone.includes(folder)),
          ...foldersOf(added),
        ];
        lookAgain();
      });
    }
    if (!clientPulls) diagnostics.push();
  });

  return {
    serverInfo: { name: 'lockstep' },
    capabilities: {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
      codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
      diagnosticProvider: clientPulls
        ? { interFileDependencies: true, workspaceDiagnostics: false }
        : undefined,
      executeCommandProvider: options.runsFixCommands ? undefined : { commands: Object.values(FIX_COMMANDS) },
      workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
    },
  };
}

function foldersOf(folders: { uri: string }[]): string[] {
  return folders
    .map(({ uri }) => URI.parse(uri))
    .flatMap(({ scheme, fsPath }) => (scheme === 'file' ? fsPath : []));
}
