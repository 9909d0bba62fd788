// Runs a package manager in a clone. Its output is labelled, and all that it has started ends with it.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import spawn from 'cross-spawn';
import killTree from 'tree-kill';
import which from 'which';
import type { Job, ManagerCommand } from '../../messages';

const GRACE_MS = 2000;
// A daemon that a build leaves behind keeps the pipes open.
const LAST_OUTPUT_MS = 300;
const HAS_GROUPS = process.platform !== 'win32';

// npm adds seven such lines to a failed script's own words, which pushes those out of a terminal panel.
const NPM_POSTSCRIPT = /^npm (error|ERR!) +(Lifecycle script |code \d+$|path |workspace |location |command )/;

const VARIABLES = {
  // It would leave out the development dependencies that a build needs.
  NODE_ENV: undefined,
  ELECTRON_RUN_AS_NODE: undefined,
  // Or corepack would write to package.json, or wait for an answer.
  COREPACK_ENABLE_AUTO_PIN: '0',
  COREPACK_ENABLE_DOWNLOAD_PROMPT: '0',
  // Or pnpm would install the rest of a monorepo before each script.
  pnpm_config_verify_deps_before_run: 'false',
};

/** Returns whether it succeeded. The job's signal ends it. */
export async function runCommand(
  job: Job,
  { folder, command, words }: ManagerCommand,
  label: string,
): Promise<boolean> {
  if (job.signal.aborted) return false;
  // Its input stays open, because some watchers end when that does.
  const child = spawn(command, words, {
    cwd: folder,
    env: { ...process.env, ...VARIABLES },
    detached: HAS_GROUPS,
    windowsHide: true,
  });
  for (const input of [child.stdout, child.stderr].filter((stream) => stream !== null)) {
    createInterface({ input }).on('line', (text) => {
      const line = stripVTControlCharacters(text.replaceAll('\x1bc', '')).trimEnd();
      const isNoise = !line || (words[0] === 'run' && NPM_POSTSCRIPT.test(line));
      if (!isNoise) job.emit({ kind: 'build-output', label, line });
    });
  }
  const closed = new Promise((resolve) => child.on('close', resolve));
  const exited = once(child, 'exit');
  let ending: Promise<void> | undefined;
  const end = (): void => void (ending = endTree(child.pid, closed));
  job.signal.addEventListener('abort', end);
  try {
    await exited;
    await (ending ?? Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]));
  } finally {
    job.signal.removeEventListener('abort', end);
    signalGroup(child.pid, 'SIGKILL');
    for (const stream of child.stdio) stream?.destroy();
  }
  return child.exitCode === 0;
}

/** The tree has those that left the group, and the group has those whose parent has ended. */
async function endTree(pid: number | undefined, closed: Promise<unknown>): Promise<void> {
  if (pid && (!HAS_GROUPS || which.sync('ps', { nothrow: true }))) {
    await new Promise((resolve) => killTree(pid, 'SIGTERM', resolve));
  }
  signalGroup(pid, 'SIGTERM');
  await Promise.race([closed, sleep(GRACE_MS, undefined, { ref: false })]);
  signalGroup(pid, 'SIGKILL');
}

function signalGroup(pid: number | undefined, signal: NodeJS.Signals): void {
  try {
    if (pid && HAS_GROUPS) process.kill(-pid, signal);
  } catch {
    // All of it has ended.
  }
}
