import { commands, window, type ExtensionContext } from 'vscode';
import { FIX_COMMANDS } from '../server/lsp/protocol';
import { chooseFolder } from './commands/choose-folder';
import { install, installAsFix } from './commands/install';
import { link, linkOnRow, makeLink } from './commands/link';
import { unlink } from './commands/unlink';
import { LanguageServer } from './language-server';
import { DependencyTree, openDeclaration } from './views/dependency-tree';
import { showLinkCount } from './views/link-count';
import { OutdatedPanel } from './views/outdated-panel';

export function activate(context: ExtensionContext): void {
  const log = window.createOutputChannel('Lockstep', { log: true });
  const server = new LanguageServer(context, log);
  const editor = { server, log };
  const outdated = new OutdatedPanel(editor, context.extensionUri);
  const register = <Argument>(
    id: string,
    command: (services: typeof editor, argument: Argument) => unknown,
  ): void => {
    context.subscriptions.push(
      commands.registerCommand(id, (argument: Argument) => command(editor, argument)),
    );
  };

  context.subscriptions.push(
    log,
    server,
    outdated,
    new DependencyTree(server),
    showLinkCount(server),
    // File events get lost, and there are none for folders outside the workspace.
    window.onDidChangeWindowState(({ focused }) => focused && server.lookAgain()),
  );
  register('lockstep.install', install);
  register('lockstep.link', link);
  register('lockstep.linkOnRow', linkOnRow);
  register('lockstep.unlink', unlink);
  register('lockstep.refresh', () => server.lookAgain());
  register('lockstep.refreshOutdated', () => outdated.askAgain());
  register('lockstep.updateAll', () => outdated.updateAll());
  register('lockstep.showLog', () => log.show());
  register('lockstep.openDeclaration', openDeclaration);
  register(FIX_COMMANDS.install, installAsFix);
  register(FIX_COMMANDS.makeLink, makeLink);
  register(FIX_COMMANDS.chooseFolder, chooseFolder);
}
