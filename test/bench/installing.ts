// Installs and `ls`, beside npm, pnpm and bun.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { TOOLS_FOLDER } from '../editor/support/set-up';
import { writeFiles } from '../support/scratch';
import { copyBenchApp } from './bench-app';
import { CLI, fromNothing, medians, reportBesideNpm, SCRATCH, timeProcess, type Measured } from './measure';

const CI_RUNS = 5;
const SHORT_RUNS = 15;
const ADDED = 'is-odd@3.0.1';

export function measureInstalling(): void {
  const { pnpm, bun } = installPeers();
  const [npmApp, app, coldApp, pnpmApp, bunApp] = ['npm', 'ours', 'cold', 'pnpm', 'bun'].map(
    copyBenchApp,
  ) as [string, string, string, string, string];
  const registry = String(spawnSync('npm', ['config', 'get', 'registry'], { shell: true }).stdout).trim();
  const peerEnv = {
    pnpm_config_store_dir: path.join(SCRATCH, 'pnpm-store'),
    pnpm_config_ignore_scripts: 'true',
    BUN_INSTALL_CACHE_DIR: path.join(SCRATCH, 'bun-cache'),
    NPM_CONFIG_REGISTRY: registry,
  };
  timeProcess(pnpmApp, [...pnpm, 'import'], { env: peerEnv });
  timeProcess(bunApp, [...bun, 'install', '--ignore-scripts'], { env: peerEnv });

  const coldHome = path.join(SCRATCH, 'cold-home');
  compare('ci', CI_RUNS, {
    npm: fromNothing(npmApp, ['npm', 'ci']),
    'empty store, warm npm cache': fromNothing(coldApp, [...CLI, 'ci'], { LOCKSTEP_HOME: coldHome }, [
      coldHome,
    ]),
    'warm store, copies': fromNothing(app, [...CLI, 'ci']),
    'warm store, hard links': fromNothing(app, [...CLI, 'ci', '--hard-links']),
    pnpm: fromNothing(pnpmApp, [...pnpm, 'install', '--frozen-lockfile'], peerEnv),
    bun: fromNothing(bunApp, [...bun, 'install', '--frozen-lockfile', '--ignore-scripts'], peerEnv),
  });
  compare('install with nothing to do', SHORT_RUNS, {
    npm: () => timeProcess(npmApp, ['npm', 'install']),
    Lockstep: () => timeProcess(app, [...CLI, 'install']),
    pnpm: () => timeProcess(pnpmApp, [...pnpm, 'install'], { env: peerEnv }),
    bun: () => timeProcess(bunApp, [...bun, 'install', '--ignore-scripts'], { env: peerEnv }),
    'Node, running nothing': () => timeProcess(app, [process.execPath, '-e', '']),
  });

  const adding = (folder: string, command: string[]) => () => {
    const measured = timeProcess(folder, [...command, 'install', ADDED]);
    timeProcess(folder, [...command, 'uninstall', ADDED.split('@')[0]!]);
    return measured;
  };
  compare('adding one package', 7, { npm: adding(npmApp, ['npm']), Lockstep: adding(app, CLI) });
  compare('ls --all', SHORT_RUNS, {
    npm: () => timeProcess(npmApp, ['npm', 'ls', '--all']),
    Lockstep: () => timeProcess(app, [...CLI, 'ls', '--all']),
  });
}

function compare(title: string, runs: number, measures: Record<string, () => Measured>): void {
  const results = medians(measures, runs);
  console.log(`\n${title}`);
  for (const [name, measured] of Object.entries(results)) reportBesideNpm(name, measured, results.npm!);
}

/** Outside our own dependencies. Returns the words that start each. */
function installPeers(): { pnpm: string[]; bun: string[] } {
  const folder = path.join(TOOLS_FOLDER, 'pnpm-12-and-bun');
  const inside = (...segments: string[]) => path.join(folder, 'node_modules', ...segments);
  if (!fs.existsSync(inside('.package-lock.json'))) {
    writeFiles(folder, { 'package.json': { dependencies: { pnpm: '12', bun: '1' } } });
    timeProcess(folder, ['npm', 'install', '--ignore-scripts']);
  }
  // Each is a native program, in a package for this system.
  const programIn = (scope: string, file: string) => [inside(scope, fs.readdirSync(inside(scope))[0]!, file)];
  const versionOf = (name: string) =>
    JSON.parse(fs.readFileSync(inside(name, 'package.json'), 'utf8')).version;
  console.log(`\npnpm ${versionOf('pnpm')}, bun ${versionOf('bun')}`);
  return { pnpm: programIn('@pnpm', 'pnpm'), bun: programIn('@oven', 'bin/bun') };
}
