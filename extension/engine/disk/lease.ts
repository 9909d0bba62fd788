// Takes the leases that server/model/disk/leases.ts describes and reads.
import { rmdirSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import {
  birthOf,
  findDeadSignatures,
  signaturePrefix,
  signaturesOf,
  STALE_MS,
} from '../../../server/model/disk/leases';
import { hasCode } from './move';

const RETRY_MS = 50;

export interface Lease {
  /** After a `kill -9` of this process, the lease is not free until that one has ended too. */
  share(pid: number): void;
  release(): Promise<void>;
}

interface Waiting {
  signal: AbortSignal;
  /** Called once, if the lease is taken. */
  willWait?(): void;
  /** Another process has taken it over, because this one was silent for too long. */
  didLose?(): void;
}

/** Undefined while another process holds it. Its folder must exist. */
export async function tryLease(file: string, didLose = (): void => undefined): Promise<Lease | undefined> {
  let unlock: () => Promise<void>;
  try {
    unlock = await lock(file, { realpath: false, stale: STALE_MS, update: 2000, onCompromised: didLose });
  } catch (error) {
    if (!hasCode(error, /^ELOCKED$/)) throw error;
    return freeIfHolderIsDead(file) ? tryLease(file, didLose) : undefined;
  }
  const own: string[] = [];
  const lease: Lease = {
    share(pid) {
      const signature = signaturePrefix(file) + pid;
      own.push(signature);
      writeFileSync(signature, birthOf(pid) ?? '');
    },
    async release() {
      try {
        for (const signature of own) rmSync(signature, { force: true });
      } finally {
        await unlock().catch(() => undefined);
      }
    },
  };
  try {
    for (const signature of signaturesOf(file)) rmSync(signature, { force: true });
    lease.share(process.pid);
  } catch (error) {
    await lease.release();
    throw error;
  }
  return lease;
}

export async function waitForLease(file: string, waiting: Waiting): Promise<Lease> {
  for (let hasWaited = false; ; hasWaited = true) {
    const lease = await tryLease(file, () => waiting.didLose?.());
    if (lease) return lease;
    if (!hasWaited) waiting.willWait?.();
    await sleep(RETRY_MS, undefined, { signal: waiting.signal });
  }
}

/** Of several waiters, only the one that deletes the first signature frees the lease. */
function freeIfHolderIsDead(file: string): boolean {
  const dead = findDeadSignatures(file).sort();
  if (dead.length === 0) return false;
  try {
    for (const signature of dead) unlinkSync(signature);
    rmdirSync(`${file}.lock`);
    return true;
  } catch {
    return false;
  }
}
