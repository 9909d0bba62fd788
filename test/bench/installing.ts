// Installs and `ls`, beside npm, pnpm and bun.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { TOOLS_FOLDER } from '../editor/support/set-up';
import { writeFiles } from '../support/scratch';
import { copyBenchApp, otherBranchOfBenchApp } from './bench-app';
import {
  CLI,
  fromNothing,
  medians,
  report,
  reportBesideNpm,
  SCRATCH,
  timeProcess,
  type Measured,
} from './measure';

const CI_RUNS = 5;
const SHORT_RUNS = 15;
const ADDED = 'is-odd@3.0.1';
const TARGETS_OF_NPM: Record<string, number> = {
  'empty store, warm npm cache': 0.35,
  'warm store, copies': 0.14,
};
/** For commands that fetch nothing. Reading extra certificates can take longer than all the rest of Node's start. */
const OFFLINE = { env: { NODE_EXTRA_CA_CERTS: undefined } };

const runningNothing = () => timeProcess(SCRATCH, [process.execPath, '-e', '0'], OFFLINE);

export function measureInstalling(): void {
  const { pnpm, bun } = installPeers();
  // Each has a folder of its own, because a disk is slow to make files where others have just been deleted.
  const [npmApp, app, coldApp, linkedApp, pnpmApp, bunApp] = [
    'npm',
    'ours',
    'cold',
    'hard-links',
    'pnpm',
    'bun',
  ].map(copyBenchApp) as [string, string, string, string, string, string];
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
  const ci = compare('ci', CI_RUNS, {
    npm: fromNothing(npmApp, ['npm', 'ci']),
    'empty store, warm npm cache': fromNothing(coldApp, [...CLI, 'ci'], { LOCKSTEP_HOME: coldHome }, [
      coldHome,
    ]),
    'warm store, copies': fromNothing(app, [...CLI, 'ci']),
    'warm store, hard links': fromNothing(linkedApp, [...CLI, 'ci', '--hard-links']),
    pnpm: fromNothing(pnpmApp, [...pnpm, 'install', '--frozen-lockfile'], peerEnv),
    bun: fromNothing(bunApp, [...bun, 'install', '--frozen-lockfile', '--ignore-scripts'], peerEnv),
  });
  report('hard links', '', ci['warm store, hard links']!.ms / ci.pnpm!.ms, 1, 'of pnpm');

  // The two are close, and reading extra certificates is a cost that only Node has.
  const close = medians(
    {
      Lockstep: fromNothing(linkedApp, [...CLI, 'ci', '--hard-links'], OFFLINE.env),
      pnpm: fromNothing(pnpmApp, [...pnpm, 'install', '--frozen-lockfile'], { ...peerEnv, ...OFFLINE.env }),
    },
    SHORT_RUNS,
  );
  const times = `${close.Lockstep.ms.toFixed(0)} and ${close.pnpm.ms.toFixed(0)} ms`;
  report('the same, no extra certificates', times, close.Lockstep.ms / close.pnpm.ms, 1, 'of pnpm');

  const idle = compare('install with nothing to do', SHORT_RUNS, {
    npm: () => timeProcess(npmApp, ['npm', 'install'], OFFLINE),
    Lockstep: () => timeProcess(app, [...CLI, 'install'], OFFLINE),
    pnpm: () => timeProcess(pnpmApp, [...pnpm, 'install'], { env: peerEnv }),
    bun: () => timeProcess(bunApp, [...bun, 'install', '--ignore-scripts'], { env: peerEnv }),
    Node: runningNothing,
  });
  report('Lockstep', '', idle.Lockstep!.ms / idle.Node!.ms, 3, 'of Node');

  const listing = compare('ls --all', SHORT_RUNS, {
    npm: () => timeProcess(npmApp, ['npm', 'ls', '--all'], OFFLINE),
    Lockstep: () => timeProcess(app, [...CLI, 'ls', '--all'], OFFLINE),
    Node: runningNothing,
  });
  report('Lockstep', '', listing.Lockstep!.ms / listing.Node!.ms, 5, 'of Node');

  const { folder: branch, changed } = otherBranchOfBenchApp();
  timeProcess(branch, [...pnpm, 'import'], { env: peerEnv });
  const switching = (folder: string, lockName: string, words: string[], env = {}) => {
    const lockFile = path.join(folder, lockName);
    const [own, other] = [lockFile, path.join(branch, lockName)].map((file) => fs.readFileSync(file));
    return () => {
      fs.writeFileSync(lockFile, other!);
      timeProcess(folder, words, { env });
      fs.writeFileSync(lockFile, own!);
      return timeProcess(folder, words, { env });
    };
  };
  compare(`install after a branch switch that changes ${changed} packages`, CI_RUNS, {
    npm: switching(npmApp, 'package-lock.json', ['npm', 'install']),
    Lockstep: switching(app, 'package-lock.json', [...CLI, 'install']),
    pnpm: switching(pnpmApp, 'pnpm-lock.yaml', [...pnpm, 'install'], peerEnv),
  });

  const adding = (folder: string, command: string[]) => () => {
    const measured = timeProcess(folder, [...command, 'install', ADDED]);
    timeProcess(folder, [...command, 'uninstall', ADDED.split('@')[0]!]);
    return measured;
  };
  const added = compare('adding one package', 7, {
    npm: adding(npmApp, ['npm']),
    Lockstep: adding(app, CLI),
  });
  report('peak memory', '', added.Lockstep!.peakMegabytes / added.npm!.peakMegabytes, 1, 'of npm');
}

function compare(
  title: string,
  runs: number,
  measures: Record<string, () => Measured>,
): Record<string, Measured> {
  const results = medians(measures, runs);
  console.log(`\n${title}`);
  for (const [name, measured] of Object.entries(results)) {
    reportBesideNpm(name, measured, results.npm!, TARGETS_OF_NPM[name]);
  }
  return results;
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
