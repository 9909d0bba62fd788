// A link that came back in the middle of an install would be taken for an installed package, or patched by a script.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PACKAGE_MANAGERS } from '../../../../server/model/loading/find-manager';
import type { Job } from '../../messages';
import { argumentsOf, processesIn } from '../tell/running-programs';

const PAUSE_MS = 250;

/** Waits until it has twice seen no install at work, since `npm ci && npm install x` leaves a gap. */
export async function waitForInstall({ root, signal }: Job): Promise<void> {
  for (let quietLooks = 0; ; await sleep(PAUSE_MS, undefined, { signal })) {
    quietLooks = isInstallRunning(root) ? 0 : quietLooks + 1;
    if (quietLooks === 2) return;
  }
}

/** Only Linux says which folder a process works in. Windows has no titles to read. */
function isInstallRunning(root: string): boolean {
  if (process.platform === 'win32') return false;
  if (process.platform !== 'linux') {
    const titles = spawnSync('ps', ['-xo', 'command='], { encoding: 'utf8' }).stdout ?? '';
    return titles.split('\n').some((title) => isInstall([title]));
  }
  return processesIn(root).some((pid) => isInstall(argumentsOf(pid)));
}

/** A manager is a program of its own, or a script that Node runs, such as `yarn-4.1.0.cjs`. A title is a single argument. */
function isInstall(given: string[]): boolean {
  const words = (given.length === 1 ? given.join().split(/\s+/) : given).filter((word) => /^[^-]/.test(word));
  const [program = '', ...rest] = /^node(js)?$/.test(path.basename(words[0] ?? '')) ? words.slice(1) : words;
  const command = /^[a-z]+(?=$|\.|-\d)/.exec(path.basename(program))?.[0];
  return PACKAGE_MANAGERS.some((manager) => manager.command === command && manager.isChanging(rest));
}
