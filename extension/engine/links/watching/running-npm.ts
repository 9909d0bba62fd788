// A link that came back in the middle of npm's work would be taken for an installed package, or patched by a script.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { disk } from '../../../../server/model/disk/disk';
import { isInside } from '../../../../server/model/host';
import type { Job } from '../../messages';

// npm puts its command in its process's title.
const CHANGING_NPM =
  /^npm(\s*$|\s+(i|in\w*|install-\S+|add|ci|clean-install|un\w*|rm?|remove|up\w*|dedupe|ddp|prune|link|ln|audit|rebuild|rb)(\s|$))/;
const PAUSE_MS = 250;

/** Waits until it has twice seen no npm at work, since `npm ci && npm install x` leaves a gap. */
export async function waitForNpm({ root, signal }: Job): Promise<void> {
  for (let quietLooks = 0; ; await sleep(PAUSE_MS, undefined, { signal })) {
    quietLooks = isNpmRunning(root) ? 0 : quietLooks + 1;
    if (quietLooks === 2) return;
  }
}

/** Only Linux says which folder a process works in. Windows has no titles to read. */
function isNpmRunning(root: string): boolean {
  if (process.platform === 'win32') return false;
  if (process.platform !== 'linux') {
    const titles = spawnSync('ps', ['-xo', 'command='], { encoding: 'utf8' }).stdout ?? '';
    return titles.split('\n').some((title) => CHANGING_NPM.test(title));
  }
  return disk.files
    .names('/proc')
    .filter((name) => /^\d+$/.test(name) && CHANGING_NPM.test(titleOf(name)))
    .some((pid) => isInside(disk.platform, root, disk.files.realPath(`/proc/${pid}/cwd`) ?? '/'));
}

function titleOf(pid: string): string {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
  } catch {
    return '';
  }
}
