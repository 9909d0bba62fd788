// Puts `lockstep` on the PATH of the editor's terminals, after any that the user has installed.
import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { Disposable, workspace, type ExtensionContext, type LogOutputChannel } from 'vscode';

const SETTING = 'lockstep.addToTerminalPath';

export function offerCommandInTerminals(context: ExtensionContext, log: LogOutputChannel): Disposable {
  const { environmentVariableCollection: variables, globalStorageUri } = context;
  // Unlike the extension's own folder, this one stays through an update, and so do the terminals that have it.
  const folder = path.join(globalStorageUri.fsPath, 'bin');
  const isWanted = (): boolean => workspace.isTrusted && workspace.getConfiguration().get(SETTING) === true;

  const update = async (): Promise<void> => {
    try {
      if (isWanted()) await writeLaunchers(folder, context.asAbsolutePath('dist/cli.js'));
    } catch (error) {
      log.warn(`The lockstep command cannot be added to terminals: ${(error as Error).message}`);
      return variables.clear();
    }
    if (!isWanted()) return variables.clear();
    variables.description = 'Adds the `lockstep` command';
    // A login shell's profile may set PATH afresh, so it is added again after that.
    variables.append('PATH', path.delimiter + folder, {
      applyAtProcessCreation: true,
      applyAtShellIntegration: true,
    });
  };
  setImmediate(() => void update());
  return Disposable.from(
    workspace.onDidGrantWorkspaceTrust(update),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SETTING) && update()),
  );
}

/** They run on the editor's Node, which is known to be new enough. A project's scripts still get the user's. */
async function writeLaunchers(folder: string, cli: string): Promise<void> {
  const forShell = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const forCmd = (text: string): string => `"${text.replaceAll('%', '%%')}"`;
  const words = [process.execPath, cli];
  await mkdir(folder, { recursive: true });
  await writeIfOther(
    path.join(folder, 'lockstep'),
    `#!/bin/sh\nELECTRON_RUN_AS_NODE=1 ELECTRON_NO_ASAR=1 exec ${words.map(forShell).join(' ')} "$@"\n`,
  );
  if (process.platform !== 'win32') return;
  // cmd reads a script in the console's code page, so the user's folders, which may have any letters, go by variable.
  const byVariable = (file: string): string => {
    const home = process.env.USERPROFILE;
    const isInHome = home && file.toLowerCase().startsWith(`${home.toLowerCase()}\\`);
    return isInHome ? `"%USERPROFILE%${forCmd(file.slice(home.length)).slice(1)}` : forCmd(file);
  };
  const lines = ['@echo off', 'setlocal', 'set ELECTRON_RUN_AS_NODE=1', 'set ELECTRON_NO_ASAR=1'];
  await writeIfOther(
    path.join(folder, 'lockstep.cmd'),
    [...lines, `${words.map(byVariable).join(' ')} %*`, ''].join('\r\n'),
  );
}

/** By a rename, because another window's terminal may be running the file. */
async function writeIfOther(file: string, text: string): Promise<void> {
  if ((await readFile(file, 'utf8').catch(() => '')) === text) return;
  const temporary = `${file}.${randomUUID()}`;
  await writeFile(temporary, text, { mode: 0o755 });
  await rename(temporary, file);
}
