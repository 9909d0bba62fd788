// `npm start`: opens a scratch copy of the example, in a profile of its own, with the packaged extension.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import which from 'which';
import { startCodeServer, workspaceAddress } from '../editor/support/code-server';
import { makeProfile, VSIX } from '../editor/support/profile';
import { prepareExample, WORKSPACE_FILE } from './prepare';

async function start(): Promise<void> {
  const example = await prepareExample();
  const { env } = example;
  const workspace = example.path(WORKSPACE_FILE);
  const settings = { 'workbench.startupEditor': 'readme' };
  const code = which.sync('code', { nothrow: true });

  if (code) {
    const profile = makeProfile(settings);
    console.log('Opening the example in VS Code. Close the window, or press Ctrl-C, to delete the scratch copy.');
    await runCode(code, [...profile, '--install-extension', VSIX], env);
    // `--wait` lasts as long as a file is open, `--verbose` as long as the window is.
    await runCode(code, [...profile, '--disable-workspace-trust', '--new-window', '--verbose', workspace], env);
  } else {
    const password = randomBytes(9).toString('base64url');
    const { origin } = await startCodeServer({ vsix: VSIX, env, password, settings });
    console.log(`\nOpen      ${workspaceAddress(origin, workspace)}\nPassword  ${password}\n`);
    console.log('Press Ctrl-C to stop and delete the scratch copy.');
  }
}

async function runCode(code: string, words: string[], env: NodeJS.ProcessEnv): Promise<void> {
  // On Windows it is a batch file, which only a shell can start.
  const child =
    process.platform === 'win32'
      ? spawn([code, ...words].map((word) => `"${word}"`).join(' '), { env, shell: true, stdio: ['ignore', 'ignore', 'pipe'] })
      : spawn(code, words, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  let complaints = '';
  child.stderr.on('data', (text) => (complaints = (complaints + text).slice(-4000)));
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error(`VS Code ended with status ${status}:\n${complaints}`);
}

// Ending by `exit` is what deletes the scratch folders.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
start().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
