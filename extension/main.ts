import { commands, window, type ExtensionContext } from 'vscode';
import { FIX_COMMANDS } from '../server/lsp/protocol';
import { chooseFolder } from './commands/choose-folder';
import { install, installAsFix } from './commands/install';
import { link, linkDropped, linkOnRow, makeLink } from './commands/link';
import { installThere, syncLink, unlinkAsFix } from './commands/link-fixes';
import { restoreLinks, restoreLinksAfterNpm } from './commands/restore-links';
import { keepLinksSynced } from './commands/sync-links';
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
    new DependencyTree(server, (folders, target) => linkDropped(editor, folders, target)),
    restoreLinksAfterNpm(editor),
    keepLinksSynced(editor),
    showLinkCount(server),
    // File events get lost, and there are none for folders outside the workspace.
    window.onDidChangeWindowState(({ focused }) => focused && server.lookAgain()),
  );
  register('lockstep.install', install);
  register('lockstep.link', link);
  register('lockstep.linkOnRow', linkOnRow);
  register('lockstep.unlink', unlink);
  register('lockstep.restoreLinks', restoreLinks);
  register('lockstep.refresh', () => server.lookAgain());
  register('lockstep.refreshOutdated', () => outdated.askAgain());
  register('lockstep.updateAll', () => outdated.updateAll());
  register('lockstep.showLog', () => log.show());
  register('lockstep.openDeclaration', openDeclaration);
  register(FIX_COMMANDS.install, installAsFix);
  register(FIX_COMMANDS.makeLink, makeLink);
  register(FIX_COMMANDS.installThere, installThere);
  register(FIX_COMMANDS.restoreLinks, restoreLinks);
  register(FIX_COMMANDS.unlink, unlinkAsFix);
  register(FIX_COMMANDS.syncLink, syncLink);
  register(FIX_COMMANDS.chooseFolder, chooseFolder);
}
