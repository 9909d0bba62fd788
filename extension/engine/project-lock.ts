// One change at a time per project, across processes. The lock is kept outside the project,
// so that a failed command leaves no trace there and `npm ci` cannot delete it.
import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import envPaths from 'env-paths';
import { lock } from 'proper-lockfile';
import type { Job } from './messages';

// A killed holder is given up on after this long. It has to outlast Arborist's blocking of the event loop.
const STALE_MS = 10_000;
const LENT_TO_SCRIPTS = 'LOCKSTEP_LOCKED_PROJECT';

export async function withProjectLock<Result>(job: Job, change: () => Promise<Result>): Promise<Result> {
  if (process.env[LENT_TO_SCRIPTS] === job.root) return change();
  const release = await acquire(job);
  try {
    return await change();
  } finally {
    await release().catch(() => undefined);
  }
}

/** Lets a script of the project run `lockstep` in it, which would otherwise wait for the install that started it. */
export function lendProjectLock(job: Job): Record<string, string> {
  return { [LENT_TO_SCRIPTS]: job.root };
}

async function acquire(job: Job): Promise<() => Promise<void>> {
  const home = process.env.LOCKSTEP_HOME || envPaths('lockstep', { suffix: '' }).data;
  const file = path.join(home, 'locks', createHash('sha256').update(job.root).digest('hex').slice(0, 32));
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  const onCompromised = (): void =>
    job.emit({ kind: 'warning', message: 'Another command may have changed this project at the same time.' });

  for (let attempt = 0; ; attempt++) {
    try {
      return await lock(file, { realpath: false, stale: STALE_MS, update: 1000, onCompromised });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
      if (attempt === 0) {
        job.emit({ kind: 'progress', message: 'Waiting for another Lockstep command in this project' });
      }
      await sleep(100, undefined, { signal: job.signal });
    }
  }
}
