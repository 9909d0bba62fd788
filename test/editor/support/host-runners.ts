// Runs a suite inside a real extension host: desktop VS Code's, or code-server's.
import fs from 'node:fs';
import path from 'node:path';
import { downloadAndUnzipVSCode, runTests } from '@vscode/test-electron';
import { engines } from '../../../package.json';
import { REPOSITORY } from '../../support/scratch';
import { makeProfile } from './profile';
import { USES_OLDEST_EDITOR } from './set-up';
import { Workbench } from './workbench';

export const usesDesktopEditor = process.env.LOCKSTEP_TEST_EDITOR
  ? process.env.LOCKSTEP_TEST_EDITOR === 'desktop'
  : process.platform !== 'linux';

export interface HostRun {
  /** A CommonJS file that exports `run`. */
  suite: string;
  workspace: string;
  env: NodeJS.ProcessEnv;
}

/** Resolves when the extension host has ended. That proves nothing: a killed host also reports success. */
export function runInExtensionHost(run: HostRun): Promise<void> {
  return usesDesktopEditor ? runOnDesktop(run) : runOnCodeServer(run);
}

async function runOnDesktop({ suite, workspace, env }: HostRun): Promise<void> {
  const program = await downloadAndUnzipVSCode(
    USES_OLDEST_EDITOR ? engines.vscode.replace('^', '') : 'stable',
  );
  await runTests({
    // On macOS the program is now named Code. The @vscode/test-electron that knows this needs Node 22.
    vscodeExecutablePath: fs.existsSync(program) ? program : path.join(program, '../Code'),
    extensionDevelopmentPath: REPOSITORY,
    extensionTestsPath: suite,
    extensionTestsEnv: env,
    launchArgs: [workspace, '--disable-workspace-trust', ...makeProfile()],
  });
}

async function runOnCodeServer({ suite, workspace, env }: HostRun): Promise<void> {
  // Without the smoke-test driver, a newer workbench ignores the payload. The oldest code-server has no such flag.
  const flags = USES_OLDEST_EDITOR ? [] : ['--vscode-option', 'enable-smoke-test-driver'];
  const workbench = await Workbench.start({ env, flags });
  try {
    const { page, server } = workbench;
    const remote = (file: string): string =>
      `vscode-remote://${new URL(server.origin).host}${encodeURI(path.resolve(file))}`;
    let end = (): void => undefined;
    const ended = new Promise<void>((resolve) => (end = resolve));
    await page.exposeFunction('codeAutomationLog', () => undefined);
    await page.exposeFunction('codeAutomationExit', () => end());
    const payload = [
      ['extensionDevelopmentPath', remote(REPOSITORY)],
      ['extensionTestsPath', remote(suite)],
    ];
    await workbench.open(workspace, { payload: JSON.stringify(payload) });
    await ended;
  } finally {
    await workbench.stop();
  }
}
