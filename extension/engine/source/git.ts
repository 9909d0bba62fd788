// Runs the user's git in a stranger's repository: no hook runs, nothing waits unseen, and nothing outlives us.
import { spawn, type ChildProcess } from 'node:child_process';
import { devNull } from 'node:os';
import killTree from 'tree-kill';
import { OTHER_REPOSITORY } from '../../../server/model/disk/git-variables';
import { hasCode } from '../disk/move';
import { EngineError } from '../messages';

const HAS_GROUPS = process.platform !== 'win32';
const STALL_SECONDS = 60;
const KEPT_COMPLAINT_LENGTH = 20_000;

// The user's core.hooksPath or core.fsmonitor may be a relative path, which would name a file of the clone.
export const SAFE_SETTINGS = [
  `core.hooksPath=${devNull}`,
  'core.fsmonitor=false',
  'submodule.recurse=false',
  'log.showSignature=false',
  'log.follow=false',
  'gc.auto=0',
  'maintenance.auto=false',
].flatMap((setting) => ['-c', setting]);

const NO_PROMPTS: NodeJS.ProcessEnv = {
  GIT_TERMINAL_PROMPT: '0',
  // An empty value also switches off core.askPass and SSH_ASKPASS for git.
  GIT_ASKPASS: '',
  SSH_ASKPASS_REQUIRE: 'never',
  // An ssh that is too old for the line above opens a window when it has a display.
  DISPLAY: undefined,
  GCM_INTERACTIVE: 'never',
};

export interface Git {
  folder: string;
  signal: AbortSignal;
  /** Someone is at the terminal, and git may ask them for a password. */
  mayPrompt?: boolean;
  env?: NodeJS.ProcessEnv;
}

interface GitOptions {
  input?: string;
  /** Otherwise it has no network, so that a partial clone cannot download files one by one. */
  isOnline?: boolean;
  /** It prints its progress, so a long silence means that it is stuck. */
  isWatched?: boolean;
}

export interface GitOutcome {
  status: number | null;
  output: Buffer;
  complaint: string;
  /** After how many seconds of silence it was ended. */
  stalledAfter?: number;
}

/** Rejects only when git is missing or the job is cancelled, and then only once git has ended. */
export async function runGit(git: Git, words: string[], options: GitOptions = {}): Promise<GitOutcome> {
  const { folder, signal, mayPrompt } = git;
  signal.throwIfAborted();
  const seconds = Number(process.env.GIT_HTTP_LOW_SPEED_TIME) || STALL_SECONDS;
  // Without a terminal of its own, ssh cannot ask for a passphrase or about a host's key.
  const leadsGroup = HAS_GROUPS && !mayPrompt;
  const child = spawn('git', ['-C', folder, ...SAFE_SETTINGS, ...words], {
    env: {
      GIT_HTTP_LOW_SPEED_LIMIT: '1',
      GIT_HTTP_LOW_SPEED_TIME: String(seconds),
      ...process.env,
      ...OTHER_REPOSITORY,
      ...(!mayPrompt && NO_PROMPTS),
      ...git.env,
      ...(!options.isOnline && { GIT_ALLOW_PROTOCOL: 'none' }),
      // Its complaints are told apart by their words.
      LC_ALL: 'C',
    },
    detached: leadsGroup,
    windowsHide: !mayPrompt,
  });
  const release = leadsGroup && options.isOnline && child.pid ? endWithUs(child.pid) : undefined;
  const end = (): void => endTree(child, leadsGroup);
  const outcome: Omit<GitOutcome, 'output'> = { status: null, complaint: '' };
  const giveUp = (): void => {
    outcome.stalledAfter = seconds;
    end();
  };
  const silence = options.isWatched && !mayPrompt ? setTimeout(giveUp, seconds * 1000) : undefined;
  const pieces: Buffer[] = [];
  child.stdout.on('data', (piece: Buffer) => pieces.push(piece));
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    outcome.complaint = (outcome.complaint + text).slice(-KEPT_COMPLAINT_LENGTH);
    silence?.refresh();
  });
  child.stdin.on('error', () => undefined).end(options.input);
  signal.addEventListener('abort', end);
  try {
    outcome.status = await ended(child);
  } finally {
    signal.removeEventListener('abort', end);
    clearTimeout(silence);
    release?.();
  }
  signal.throwIfAborted();
  return { ...outcome, output: Buffer.concat(pieces) };
}

/** What a command prints, or nothing when it fails. */
export async function askGit(git: Git, words: string[]): Promise<string> {
  const { status, output } = await runGit(git, words);
  return status === 0 ? output.toString().trimEnd() : '';
}

/** `ref` has passed `isPlainRef`. */
export async function commitOf(git: Git, ref: string): Promise<string | undefined> {
  return (await askGit(git, ['rev-parse', '--quiet', '--verify', `${ref}^{commit}`])) || undefined;
}

function ended(child: ChildProcess): Promise<number | null> {
  return new Promise((resolve, reject) => {
    child.on('close', resolve).on('error', (error) => {
      const message = 'git is not installed, or not on PATH. It is needed to get a source.';
      reject(hasCode(error, /^ENOENT$/) ? new EngineError({ code: 'ENOGIT', message }) : error);
    });
    // An ssh connection that is kept for reuse holds this pipe open.
    child.on('exit', () => setTimeout(() => child.stderr?.destroy(), 500).unref());
  });
}

function endTree(child: ChildProcess, leadsGroup: boolean): void {
  if (!child.pid) return;
  try {
    if (leadsGroup) process.kill(-child.pid, 'SIGKILL');
    else if (HAS_GROUPS) child.kill();
    else killTree(child.pid);
  } catch {
    // It has ended already.
  }
}

/** A shell that ends git's group when its own input closes without a line, as it does after a `kill -9` of us. */
function endWithUs(group: number): () => void {
  const script = 'read line || kill -s TERM -- "-$0"';
  const guard = spawn('/bin/sh', ['-c', script, String(group)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  guard.on('error', () => undefined).unref();
  guard.stdin.on('error', () => undefined);
  return () => void guard.stdin.end('\n');
}
