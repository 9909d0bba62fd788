// Looks up newer versions for the package.json files and catalogs that are in sight. The server draws the hints.
import path from 'node:path';
import { Disposable, window, workspace } from 'vscode';
import type { VersionsParams } from '../../server/lsp/protocol';
import type { Editor } from '../language-server';

const SETTING = 'lockstep.showNewerVersions';
const FILE_NAMES = ['package.json', 'pnpm-workspace.yaml', '.yarnrc.yml'];

export function showVersionHints({ server, versions }: Editor): Disposable {
  const isOn = (): boolean => workspace.getConfiguration().get<boolean>(SETTING) === true;
  const roots = new Set<string>();

  const tell = (root: string): void => {
    roots.add(root);
    const answers = [...(isOn() ? versions.answersFor(root) : [])].flatMap(
      ([key, answer]): VersionsParams['answers'] =>
        'error' in answer
          ? []
          : [[key, { wanted: answer.wanted, latest: answer.latest, deprecations: answer.deprecations }]],
    );
    server.tellVersions({ root, answers });
  };
  const look = async (): Promise<void> => {
    const uris = window.visibleTextEditors
      .map(({ document }) => document.uri)
      .filter(({ scheme, fsPath }) => scheme === 'file' && FILE_NAMES.includes(path.basename(fsPath)))
      .map(String);
    if (!isOn() || uris.length === 0) return;
    for (const [root, queries] of await server.ask('lockstep/hintQueries', { uris })) {
      void versions.lookUp(root, queries);
    }
  };
  // A hint is never worth a message.
  const lookQuietly = (): void => void look().catch(() => undefined);
  const startOver = (): void => {
    roots.forEach(tell);
    lookQuietly();
  };
  return Disposable.from(
    versions.onDidChange(tell),
    window.onDidChangeVisibleTextEditors(lookQuietly),
    workspace.onDidGrantWorkspaceTrust(lookQuietly),
    // This also fires when the server has started again, and knows nothing.
    server.onDiskChanged(startOver),
    workspace.onDidChangeConfiguration((event) => event.affectsConfiguration(SETTING) && startOver()),
  );
}
