import { commands, window, type ExtensionContext } from 'vscode';
import { FIX_COMMANDS } from '../server/lsp/protocol';
import { approveScripts } from './commands/approve-scripts';
import { init, pack, register, shrinkwrap, snapshot } from './commands/authoring';
import { startBuild, stopBuild } from './commands/links/build-linked';
import { add, uninstall, update } from './commands/change-packages';
import { chooseFolder } from './commands/choose-folder';
import { choosePackage } from './commands/choose-package';
import { compare, providePristineFiles } from './commands/compare';
import { openDeclaration, openFolder, why } from './commands/inspect-package';
import { cleanInstall, install, installAsFix, runInstall } from './commands/install';
import { restartTypeScriptAfterRelinking } from './commands/links/follow-in-typescript';
import { link, linkDropped, linkOnRow, makeLink } from './commands/links/link';
import { installThere, syncLink, unlinkAsFix } from './commands/links/link-fixes';
import { leadToOriginals } from './commands/links/open-original';
import { runScript } from './commands/links/run-script';
import { compareLockWith, openLockEntry, provideEarlierLocks, showChanges } from './commands/lock-changes';
import { offerInstallAfterPull } from './commands/offer-install';
import { restoreLinks, restoreLinksAfterNpm } from './commands/links/restore-links';
import { keepLinksSynced } from './commands/links/sync-links';
import { unlink } from './commands/links/unlink';
import { LanguageServer, type Editor } from './language-server';
import { offerCommandInTerminals } from './terminal-command';
import { DependencyTree } from './views/dependency-tree';
import { showLinkCount } from './views/link-count';
import { LockChangesView } from './views/lock-changes';
import { OutdatedPanel } from './views/outdated/panel';
import { WhyPanel } from './views/why/panel';

export function activate(context: ExtensionContext): void {
  const log = window.createOutputChannel('Lockstep', { log: true });
  const server = new LanguageServer(context, log);
  const editor = { server, log, memory: context.workspaceState };
  const outdated = new OutdatedPanel(editor, context.extensionUri, (...request) =>
    runInstall(editor, ...request),
  );
  const tree = new DependencyTree(server, (folders, target) => linkDropped(editor, folders, target));
  const lockChanges = new LockChangesView(server);
  const whyPanel = new WhyPanel(server, context.extensionUri, (...place) => tree.revealLocation(...place));

  const handlers: Record<string, (editor: Editor, argument: never) => unknown> = {
    'lockstep.install': install,
    'lockstep.cleanInstall': cleanInstall,
    'lockstep.add': add,
    'lockstep.update': update,
    'lockstep.uninstall': uninstall,
    'lockstep.approveScripts': approveScripts,
    'lockstep.link': link,
    'lockstep.linkOnRow': linkOnRow,
    'lockstep.unlink': unlink,
    'lockstep.startBuild': startBuild,
    'lockstep.stopBuild': stopBuild,
    'lockstep.restoreLinks': restoreLinks,
    'lockstep.register': register,
    'lockstep.findPackage': async () => {
      const node = await choosePackage(editor, undefined, 'Find package');
      if (node) await tree.reveal(node);
    },
    'lockstep.why': (_, clicked) => why(editor, whyPanel, clicked),
    'lockstep.showChanges': () => showChanges(editor, lockChanges),
    'lockstep.compareLockWith': (_, argument) => compareLockWith(editor, lockChanges, argument),
    'lockstep.openLockEntry': openLockEntry,
    'lockstep.openFolder': openFolder,
    'lockstep.compare': compare,
    'lockstep.openDeclaration': openDeclaration,
    'lockstep.init': init,
    'lockstep.shrinkwrap': shrinkwrap,
    'lockstep.snapshot': snapshot,
    'lockstep.pack': pack,
    'lockstep.refresh': () => server.lookAgain(),
    'lockstep.refreshOutdated': () => outdated.askAgain(),
    'lockstep.updateAll': () => outdated.updateAll(),
    'lockstep.showLog': () => log.show(),
    [FIX_COMMANDS.install]: installAsFix,
    [FIX_COMMANDS.makeLink]: makeLink,
    [FIX_COMMANDS.installThere]: installThere,
    [FIX_COMMANDS.restoreLinks]: restoreLinks,
    [FIX_COMMANDS.unlink]: unlinkAsFix,
    [FIX_COMMANDS.syncLink]: syncLink,
    [FIX_COMMANDS.buildLink]: startBuild,
    [FIX_COMMANDS.runScript]: runScript,
    [FIX_COMMANDS.chooseFolder]: chooseFolder,
  };

  context.subscriptions.push(
    log,
    server,
    outdated,
    tree,
    lockChanges,
    whyPanel,
    offerCommandInTerminals(context, log),
    provideEarlierLocks(editor),
    showLinkCount(server),
    restoreLinksAfterNpm(editor),
    keepLinksSynced(editor),
    offerInstallAfterPull(editor),
    restartTypeScriptAfterRelinking(editor),
    leadToOriginals(editor),
    providePristineFiles(),
    // File events get lost, and there are none for folders outside the workspace.
    window.onDidChangeWindowState(({ focused }) => focused && server.lookAgain()),
    ...Object.entries(handlers).map(([id, handler]) =>
      commands.registerCommand(id, (argument: never) => handler(editor, argument)),
    ),
  );
}
