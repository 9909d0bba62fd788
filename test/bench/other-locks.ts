// The locks of pnpm, yarn and bun: a real project beside its manager, and generated ones of two sizes.
import fs from 'node:fs';
import path from 'node:path';
import type { Lock } from '../../server/model/lock/lock';
import { ensureManagers, MANAGERS } from '../other-managers/managers';
import { makeTemporaryFolder } from '../support/scratch';
import { generateProject } from './generated-project';
import { compareSizes, timeCheck } from './growth';
import { FORMATS, respell } from './lock-formats';
import { medians, report, timeProcess } from './measure';
import { measureServer } from './measure-server';

const ENTRIES = 2500;

/** The nearest that each has to a frozen install which reads only the lock. */
const PEERS: Record<string, [manager: string, words: string, limit?: number][]> = {
  pnpm: [
    ['pnpm 10', 'install --frozen-lockfile --lockfile-only --ignore-scripts', 1],
    ['pnpm 12', 'install --frozen-lockfile --lockfile-only --ignore-scripts'],
  ],
  'yarn 1': [['yarn 1', 'list --frozen-lockfile --depth=0 --offline', 1]],
  yarn: [['yarn 4', 'install --mode=update-lockfile', 1]],
  bun: [['hoisted bun', 'install --frozen-lockfile --lockfile-only --ignore-scripts']],
};

/** Whichever version the project pins, the one that is named runs, and asks no registry about what is locked. */
const PEER_ENVIRONMENT = {
  YARN_IGNORE_PATH: '1',
  YARN_ENABLE_TELEMETRY: '0',
  YARN_ENABLE_HARDENED_MODE: '0',
  SKIP_YARN_COREPACK_CHECK: '1',
  npm_config_manage_package_manager_versions: 'false',
  pnpm_config_pm_on_fail: 'ignore',
  pnpm_config_trust_lockfile: 'true',
};

export async function compareWithManager(folder: string, lock: Lock): Promise<void> {
  ensureManagers();
  const copy = makeTemporaryFolder();
  fs.cpSync(folder, copy, {
    recursive: true,
    filter: (file) => !/^(node_modules|\.git)$/.test(path.basename(file)),
  });
  console.log(
    `\n${path.basename(folder)}: ${lock.entries.size} entries, ${(lock.file.text.length / 1e6).toFixed(1)} MB`,
  );
  for (const [name, words, limit] of PEERS[lock.manager]!) {
    const command = [...MANAGERS[name]!.program(), ...words.split(' ')];
    const { ours, theirs } = medians(
      { ours: () => timeCheck(copy), theirs: () => timeProcess(copy, command, { env: PEER_ENVIRONMENT }) },
      3,
    );
    report(
      'check',
      `${ours.ms.toFixed(0)} beside ${theirs.ms.toFixed(0)} ms`,
      ours.ms / theirs.ms,
      limit,
      `of ${name}`,
    );
  }
  const { editP95, peakMegabytes } = await measureServer(folder);
  report('edit to findings, p95', '', editP95, 16, 'ms');
  report('server memory', '', peakMegabytes, undefined, 'MB');
}

export async function measureOtherLocks(): Promise<void> {
  for (const format of Object.keys(FORMATS)) {
    const [small = '', large = ''] = [ENTRIES, 10 * ENTRIES].map((count) =>
      respell(generateProject(count), format),
    );
    await compareSizes(`${format}, from ${ENTRIES} entries to ${10 * ENTRIES}`, small, large);
  }
}
