import { commands, Uri, window, type ExtensionContext } from 'vscode';
import { FIX_COMMANDS } from '../server/lsp/protocol';
import { init, pack, register, shrinkwrap, snapshot } from './commands/authoring';
import { chooseFolder } from './commands/choose-folder';
import { choosePackage } from './commands/choose-package';
import { provideCode, showCodeChanges } from './commands/code-changes';
import { compare, providePristineFiles } from './commands/compare';
import { openDeclaration, openFolder, openReleases, why } from './commands/inspect-package';
import {
  changeRecipe,
  showBuildOutput,
  showLinks,
  startBuild,
  stopBuild,
} from './commands/links/build-linked';
import { restartTypeScriptAfterRelinking } from './commands/links/follow-in-typescript';
import { editSource } from './commands/links/edit-source';
import { link, linkDropped, linkOnRow, makeLink } from './commands/links/link';
import { installThere, syncLink, unlinkAsFix } from './commands/links/link-fixes';
import { leadToOriginals } from './commands/links/open-original';
import { restoreLinks } from './commands/links/restore-links';
import { runScript } from './commands/links/run-script';
import { unlink } from './commands/links/unlink';
import { keepWatchingLinks } from './commands/links/watch-links';
import { compareLockWith, openLockEntry, provideEarlierLocks, showChanges } from './commands/lock-changes';
import { add } from './commands/packages/add';
import { approveScripts } from './commands/packages/approve-scripts';
import { undoLastChange } from './commands/packages/change-record';
import { cleanInstall, install, installAsFix, runInstall } from './commands/packages/install';
import { offerInstallAfterPull } from './commands/packages/offer-install';
import { uninstall } from './commands/packages/uninstall';
import { runUpdate, updateAsFix, updateToLatest, updateToWanted } from './commands/packages/update';
import { unvendor, vendor } from './commands/packages/vendor';
import { LanguageServer, type Editor } from './language-server';
import { offerCommandInTerminals } from './terminal-command';
import { VersionCache } from './version-cache';
import { DependencyTree } from './views/dependency-tree';
import { showLinkCount } from './views/link-count';
import { LockChangesView } from './views/lock-changes';
import { keepMenuContexts } from './views/menu-contexts';
import { OutdatedPanel } from './views/outdated/panel';
import { showVersionHints } from './views/version-hints';
import { WhyPanel } from './views/why/panel';

export function activate(context: ExtensionContext): void {
  const log = window.createOutputChannel('Lockstep', { log: true });
  const server = new LanguageServer(context, log);
  const versions = new VersionCache();
  const editor = { server, log, versions };
  const lockChanges = new LockChangesView(server);
  const outdated = new OutdatedPanel(editor, context.extensionUri, (root, request) =>
    request ? runUpdate(editor, lockChanges, root, request) : runInstall(editor, root),
  );
  const tree = new DependencyTree(server, (folders, target) => linkDropped(editor, folders, target));
  const whyPanel = new WhyPanel(server, context.extensionUri, (...place) => tree.revealLocation(...place));

  const handlers: Record<string, (editor: Editor, argument: never) => unknown> = {
    'lockstep.install': install,
    'lockstep.cleanInstall': cleanInstall,
    'lockstep.add': add,
    'lockstep.update': (_, clicked) => updateToWanted(editor, lockChanges, clicked),
    'lockstep.updateToLatest': (_, clicked) => updateToLatest(editor, lockChanges, clicked),
    'lockstep.applyUpdate': () => lockChanges.answerPreview(true),
    'lockstep.cancelUpdate': () => lockChanges.answerPreview(false),
    'lockstep.vendor': (_, clicked) => vendor(editor, lockChanges, clicked),
    'lockstep.unvendor': (_, clicked) => unvendor(editor, lockChanges, clicked),
    'lockstep.showCodeChanges': showCodeChanges,
    'lockstep.undo': undoLastChange,
    'lockstep.openReleases': openReleases,
    [FIX_COMMANDS.update]: (_, argument) => updateAsFix(editor, lockChanges, argument),
    'lockstep.uninstall': uninstall,
    'lockstep.approveScripts': approveScripts,
    'lockstep.link': link,
    'lockstep.linkOnRow': linkOnRow,
    'lockstep.editSource': editSource,
    'lockstep.changeRecipe': changeRecipe,
    'lockstep.unlink': unlink,
    'lockstep.startBuild': startBuild,
    'lockstep.stopBuild': stopBuild,
    'lockstep.showBuildOutput': showBuildOutput,
    'lockstep.showLinks': showLinks,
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
    'lockstep.openManual': () =>
      commands.executeCommand('markdown.showPreview', Uri.joinPath(context.extensionUri, 'manual.md')),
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
    versions,
    showVersionHints(editor),
    keepMenuContexts(server),
    outdated,
    tree,
    lockChanges,
    whyPanel,
    offerCommandInTerminals(context, log),
    provideEarlierLocks(editor),
    showLinkCount(server),
    keepWatchingLinks(editor),
    offerInstallAfterPull(editor),
    restartTypeScriptAfterRelinking(editor),
    leadToOriginals(editor),
    providePristineFiles(),
    provideCode(),
    // File events get lost, and there are none for folders outside the workspace.
    window.onDidChangeWindowState(({ focused }) => focused && server.lookAgain()),
    ...Object.entries(handlers).map(([id, handler]) =>
      commands.registerCommand(id, (argument: never) => handler(editor, argument)),
    ),
  );
}
