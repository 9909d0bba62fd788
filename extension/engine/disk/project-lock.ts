// One change at a time per project, across processes. The lock is kept outside the project,
// so that a failed command leaves no trace there and `npm ci` cannot delete it.
import { rmdirSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { disk } from '../../../server/model/disk/disk';
import { inLockstepHome, shortDigest } from '../../../server/model/disk/home';
import type { Job } from '../messages';
import { writableFolder } from './journal/spare-folders';

// A silent holder is given up on after this long. It has to outlast a stretch of synchronous work.
const STALE_MS = 10_000;
const LENT_TO_SCRIPTS = 'LOCKSTEP_LOCKED_PROJECT';

export async function withProjectLock<Result>(job: Job, change: () => Promise<Result>): Promise<Result> {
  if (process.env[LENT_TO_SCRIPTS] === job.root) return change();
  const file = path.join(writableFolder(inLockstepHome('locks'), 'locks'), shortDigest(job.root));
  const release = await acquire(job, file);
  const signature = holderPrefix(file) + process.pid;
  try {
    for (const holder of holdersOf(file)) rmSync(holder, { force: true });
    writeFileSync(signature, '');
    return await change();
  } finally {
    try {
      rmSync(signature, { force: true });
    } finally {
      await release().catch(() => undefined);
    }
  }
}

/** Lets a script of the project run `lockstep` in it, which would otherwise wait for the install that started it. */
export function lendProjectLock(job: Job): Record<string, string> {
  return { [LENT_TO_SCRIPTS]: job.root };
}

async function acquire(job: Job, file: string): Promise<() => Promise<void>> {
  const onCompromised = (): void =>
    job.emit({ kind: 'warning', message: 'Another command may have changed this project at the same time.' });

  for (let hasWaited = false; ;) {
    try {
      return await lock(file, { realpath: false, stale: STALE_MS, update: 1000, onCompromised });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
      if (freeIfHolderIsDead(file)) continue;
      if (!hasWaited) {
        job.emit({ kind: 'progress', message: 'Waiting for another Lockstep command in this project' });
      }
      hasWaited = true;
      await sleep(50, undefined, { signal: job.signal });
    }
  }
}

/** Spares the wait after a `kill -9`. Of several waiters, only the one that deletes the signature frees the lock. */
function freeIfHolderIsDead(file: string): boolean {
  const dead = holdersOf(file).find((holder) => !isRunning(Number(holder.slice(holderPrefix(file).length))));
  if (!dead) return false;
  try {
    unlinkSync(dead);
    rmdirSync(`${file}.lock`);
    return true;
  } catch {
    return false;
  }
}

/** A process number means something only on its own machine, and in its own container. */
function holderPrefix(file: string): string {
  return `${file}.${shortDigest(`${hostname()} ${disk.files.identity('/proc/self/ns/pid')?.split(' ')[0]}`)}.`;
}

function holdersOf(file: string): string[] {
  const [folder, prefix] = [path.dirname(file), holderPrefix(file)];
  return disk.files
    .names(folder)
    .map((name) => path.join(folder, name))
    .filter((each) => each.startsWith(prefix));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
