// What the last release could do too, in turns with it. Each side has its own copy of the app, and its own LOCKSTEP_HOME.
import fs from 'node:fs';
import path from 'node:path';
import { copyBenchApp, otherBranchOfBenchApp } from './bench-app';
import { withEarlierLock } from './earlier-lock';
import { generateProject } from './generated-project';
import { buildLastRelease, LAST_RELEASE } from './last-release';
import { FORMATS, respell } from './lock-formats';
import {
  CLI,
  fromNothing,
  medians,
  percentile,
  report,
  SCRATCH,
  timeProcess,
  type Measured,
} from './measure';
import { measureServer } from './measure-server';

const LIMIT = 1.1;
const [LONG_RUNS, SHORT_RUNS, SERVER_RUNS] = [15, 31, 7];

interface Side {
  cli: string[];
  app: string;
  env: { LOCKSTEP_HOME: string };
  run(words: string[], folder?: string): Measured;
}

export async function compareWithRelease(): Promise<void> {
  const [now, before] = [sideOf('now', CLI), sideOf('before', buildLastRelease())];
  const compare = (label: string, runs: number, work: (side: Side) => Measured) => {
    const times = medians({ now: () => work(now), before: () => work(before) }, runs);
    reportPair(label, times.now.ms, times.before.ms);
  };
  console.log(`\nBeside ${LAST_RELEASE.version}`);

  const ci = ({ app, cli, env }: Side, flags: string[], gone: string[] = []) =>
    fromNothing(app, [...cli, 'ci', ...flags], env, gone)();
  compare('ci, empty store', LONG_RUNS, (side) => ci(side, [], [path.join(side.env.LOCKSTEP_HOME, 'store')]));
  compare('ci, hard links', LONG_RUNS, (side) => ci(side, ['--hard-links']));
  compare('ci, copies', LONG_RUNS, (side) => ci(side, []));
  compare('install with nothing to do', SHORT_RUNS, ({ run }) => run(['install']));
  compare('ls --all', SHORT_RUNS, ({ run }) => run(['ls', '--all']));

  const locks = [otherBranchOfBenchApp().folder, now.app].map((folder) =>
    fs.readFileSync(path.join(folder, 'package-lock.json')),
  );
  compare('a branch switch', LONG_RUNS, ({ app, run }) => {
    const installs = locks.map(
      (lock) => (fs.writeFileSync(path.join(app, 'package-lock.json'), lock), run(['install'])),
    );
    return installs.at(-1)!;
  });

  const between = (first: string[], measured: string[], last: string[]) => (side: Side) => {
    if (first.length > 0) side.run(first);
    const result = side.run(measured);
    if (last.length > 0) side.run(last);
    return result;
  };
  compare('adding one package', LONG_RUNS, between([], ['install', 'is-odd@3.0.1'], ['uninstall', 'is-odd']));
  const source = path.join(SCRATCH, 'beside', 'lodash');
  fs.cpSync(path.join(now.app, 'node_modules/lodash'), source, { recursive: true });
  compare('link', SHORT_RUNS, between([], ['link', source], ['unlink']));
  compare('unlink', SHORT_RUNS, between(['link', source], ['unlink'], []));

  const generated = () => generateProject(2500);
  const projects = [
    ['npm', generated()],
    ...Object.keys(FORMATS).map((format) => [format, respell(generated(), format)]),
  ];
  const changed = withEarlierLock(generated());
  compare('changes', SHORT_RUNS, ({ run }) => run(['changes'], changed));
  for (const [name = '', folder = ''] of projects) {
    compare(`check, ${name}`, SHORT_RUNS, ({ run }) => run(['check'], folder));
    const edits: [number[], number[]] = [[], []];
    for (let turn = 0; turn < SERVER_RUNS; turn++) {
      for (const [index, { cli }] of [now, before].entries()) {
        edits[index]!.push((await measureServer(folder, path.join(cli[1]!, '../server.js'))).editMedian);
      }
    }
    reportPair(`edit to findings, ${name}`, percentile(edits[0], 0.5), percentile(edits[1], 0.5));
  }
}

function sideOf(name: string, cli: string[]): Side {
  const app = copyBenchApp(`beside/${name}`);
  const env = { LOCKSTEP_HOME: `${app}-home` };
  const run = (words: string[], folder = app) =>
    timeProcess(folder, [...cli, ...words], { env, mayFind: words[0] === 'check' });
  return { cli, app, env, run };
}

function reportPair(label: string, now: number, before: number): void {
  report(label, `${now.toPrecision(4)} and ${before.toPrecision(4)} ms`, now / before, LIMIT, 'times');
}
