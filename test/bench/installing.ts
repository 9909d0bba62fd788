// Installs and `ls`, beside npm, pnpm and bun.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { TOOLS_FOLDER } from '../editor/set-up';
import { writeFiles } from '../support/scratch';
import { copyBenchApp } from './bench-app';
import { CLI, medians, report, reportBesideNpm, SCRATCH, timeProcess } from './measure';

const CI_RUNS = 5;
const SHORT_RUNS = 15;

export function measureInstalling(): void {
  const { pnpm, bun } = installPeers();
  const [npmApp, app, coldApp, pnpmApp, bunApp] = ['npm', 'ours', 'cold', 'pnpm', 'bun'].map(
    copyBenchApp,
  ) as [string, string, string, string, string];
  const registry = String(spawnSync('npm', ['config', 'get', 'registry'], { shell: true }).stdout).trim();
  const peerEnv = {
    npm_config_store_dir: path.join(SCRATCH, 'pnpm-store'),
    BUN_INSTALL_CACHE_DIR: path.join(SCRATCH, 'bun-cache'),
    NPM_CONFIG_REGISTRY: registry,
  };
  timeProcess(pnpmApp, [...pnpm, 'import'], { env: peerEnv });
  timeProcess(bunApp, [...bun, 'install', '--ignore-scripts'], { env: peerEnv });

  const coldHome = path.join(SCRATCH, 'cold-home');
  const fromNothing =
    (folder: string, words: string[], env = {}) =>
    () => {
      for (const gone of [path.join(folder, 'node_modules'), coldHome]) {
        fs.rmSync(gone, { recursive: true, force: true });
      }
      // Or one tool would pay for writing out what the one before has left.
      spawnSync('sync');
      return timeProcess(folder, words, { env });
    };
  const ci = medians(
    {
      npm: fromNothing(npmApp, ['npm', 'ci']),
      linked: fromNothing(app, [...CLI, 'ci', '--hard-links']),
      copied: fromNothing(app, [...CLI, 'ci']),
      cold: fromNothing(coldApp, [...CLI, 'ci'], { LOCKSTEP_HOME: coldHome }),
      pnpm: fromNothing(pnpmApp, [...pnpm, 'install', '--frozen-lockfile'], peerEnv),
      bun: fromNothing(bunApp, [...bun, 'install', '--frozen-lockfile', '--ignore-scripts'], peerEnv),
    },
    CI_RUNS,
  );
  console.log('\nci');
  reportBesideNpm('npm', ci.npm, ci.npm);
  reportBesideNpm('warm store, copies', ci.copied, ci.npm, 0.4);
  report('', '', ci.copied.ms / ci.pnpm.ms, 1, 'of pnpm');
  reportBesideNpm('warm store, hard links', ci.linked, ci.npm, 0.2);
  reportBesideNpm('empty store, warm npm cache', ci.cold, ci.npm, 1.25);
  report('', '', ci.cold.peakMegabytes / ci.npm.peakMegabytes, 1, "of npm's memory");
  reportBesideNpm('pnpm', ci.pnpm, ci.npm);
  reportBesideNpm('bun', ci.bun, ci.npm);

  const idle = medians(
    {
      npm: () => timeProcess(npmApp, ['npm', 'install']),
      ours: () => timeProcess(app, [...CLI, 'install']),
      pnpm: () => timeProcess(pnpmApp, [...pnpm, 'install'], { env: peerEnv }),
      bun: () => timeProcess(bunApp, [...bun, 'install', '--ignore-scripts'], { env: peerEnv }),
      node: () => timeProcess(app, [process.execPath, '-e', '']),
    },
    SHORT_RUNS,
  );
  console.log('\ninstall with nothing to do');
  for (const [name, measured] of Object.entries(idle)) {
    reportBesideNpm(
      { ours: 'Lockstep', node: 'Node, running nothing' }[name] ?? name,
      measured,
      idle.npm,
      name === 'ours' ? 0.25 : undefined,
    );
  }

  const ls = medians(
    {
      npm: () => timeProcess(npmApp, ['npm', 'ls', '--all']),
      ours: () => timeProcess(app, [...CLI, 'ls', '--all']),
    },
    SHORT_RUNS,
  );
  console.log('\nls --all');
  reportBesideNpm('npm', ls.npm, ls.npm);
  reportBesideNpm('Lockstep', ls.ours, ls.npm, 0.33);
}

/** Outside our own dependencies. Returns the words that start each. */
function installPeers(): { pnpm: string[]; bun: string[] } {
  const folder = path.join(TOOLS_FOLDER, 'peers');
  const inside = (...segments: string[]) => path.join(folder, 'node_modules', ...segments);
  if (!fs.existsSync(inside('.package-lock.json'))) {
    writeFiles(folder, { 'package.json': { dependencies: { pnpm: '10', bun: '1' } } });
    timeProcess(folder, ['npm', 'install', '--ignore-scripts']);
  }
  const [bunPackage = ''] = fs.readdirSync(inside('@oven'));
  const peers = {
    pnpm: [process.execPath, inside('pnpm/bin/pnpm.cjs')],
    bun: [inside('@oven', bunPackage, 'bin/bun')],
  };
  const versionOf = (name: string) =>
    JSON.parse(fs.readFileSync(inside(name, 'package.json'), 'utf8')).version;
  console.log(`\npnpm ${versionOf('pnpm')}, bun ${versionOf('bun')}`);
  return peers;
}
