// `check`, `ls` and `outdated`, and the usage errors of every command.
import assert from 'node:assert/strict';
import path from 'node:path';
import { describe, test } from 'node:test';
import { REPOSITORY } from '../../support/scratch';
import { lockOf } from '../../support/server/findings';
import { Terminal } from '../../support/terminal';

const PACKAGES = [
  { name: 'b', version: '1.0.0', dependencies: { c: '^1.0.0', d: '^1.0.0' } },
  { name: 'c', version: '1.0.0', dependencies: { b: '^1.0.0' } },
  { name: 'd', version: '1.0.0' },
];

async function installedApp() {
  const manifest = {
    name: 'app',
    version: '1.0.0',
    dependencies: { a: 'file:../a', b: '^1.0.0' },
    devDependencies: { e: 'npm:d@^1.0.0' },
  };
  const terminal = await Terminal.open(
    { 'app/package.json': manifest, 'a/package.json': { name: 'a', version: '3.0.0' } },
    PACKAGES,
  );
  await terminal.lockstep('install');
  return terminal;
}

describe('check', () => {
  test('prints 1-based places, from any folder in the project, through a BOM and CRLF', async () => {
    const terminal = await Terminal.open({
      'app/package.json': '\uFEFF{"é":1,"dependencies":{"a":"2",\r\n\t"b":"1"}}',
      'app/package-lock.json': lockOf({ a: { version: '1.0.0' } }),
      'app/src/x.js': '',
    });
    terminal.cwd = 'app/src';
    const { status, stdout } = await terminal.attempt('check', '--json');
    assert.equal(status, 1);
    assert.deepEqual(JSON.parse(stdout), [
      {
        file: '../package.json',
        line: 1,
        column: 28,
        code: 'lock-version-mismatch',
        severity: 'warning',
        message: 'package-lock.json has a@1.0.0, which does not satisfy 2, so npm ci will fail.',
      },
      {
        file: '../package.json',
        line: 2,
        column: 2,
        code: 'lock-missing-dependency',
        severity: 'warning',
        message: 'b is not in package-lock.json, so npm ci will fail.',
      },
    ]);
    terminal.cwd = '';
    assert.match(
      (await terminal.attempt('check', 'app')).stdout,
      /^app\/package\.json:1:28: warning: .* \[lock-version-mismatch\]\n.*\n2 findings\.\n$/,
    );
  });

  test('succeeds on a healthy project', async () => {
    assert.equal((await (await installedApp()).lockstep('check', '--json')).stdout, '[]\n');
  });

  test('names UTF-16 and an oversized manifest', async () => {
    const terminal = await Terminal.open({ 'app/package.json': Buffer.from('\uFEFF{}', 'utf16le') });
    assert.match((await terminal.attempt('check')).stdout, /saved as UTF-16/);
    terminal.write({ 'app/package.json': `{}${' '.repeat(5 * 1024 * 1024)}` });
    assert.match((await terminal.attempt('check')).stdout, /larger than the limit of 5 MB/);
  });
});

describe('ls', () => {
  test('draws the tree, with cycles deduped', async () => {
    const terminal = await installedApp();
    const draws = async (flags: string[], ...rows: string[]) =>
      assert.equal(
        (await terminal.lockstep('ls', ...flags)).stdout,
        [`app@1.0.0 ${terminal.path('app')}`, ...rows, ''].join('\n'),
      );
    await draws([], '├── a → file:../a', '├── b@1.0.0', '└── e@npm:d@1.0.0');
    await draws(['--no-unicode'], '+-- a -> file:../a', '+-- b@1.0.0', '+-- e@npm:d@1.0.0');
    await draws(
      ['--all'],
      '├── a → file:../a',
      '├─┬ b@1.0.0',
      '│ ├─┬ c@1.0.0',
      '│ │ └── b@1.0.0 deduped',
      '│ └── d@1.0.0',
      '└── e@npm:d@1.0.0',
    );
    const { dependencies } = JSON.parse((await terminal.lockstep('ls', '--json')).stdout);
    assert.deepEqual(dependencies.b, {
      version: '1.0.0',
      declared: '^1.0.0',
      type: 'prod',
      state: 'ok',
      location: 'node_modules/b',
    });
  });

  test('marks what is missing, invalid and extraneous, and prints control characters as text', async () => {
    const terminal = await installedApp();
    terminal.remove('app/node_modules/a');
    terminal.write({
      'app/node_modules/e/package.json': { name: 'd', version: '2.0.0' },
      'app/node_modules/stray/package.json': { version: '1\x1b[2J' },
    });
    const { status, stdout } = await terminal.attempt('ls');
    assert.equal(status, 1);
    assert.deepEqual(stdout.split('\n').slice(1, -1), [
      '├── a → file:../a missing',
      '├── b@1.0.0',
      '├── e@npm:d@2.0.0 invalid: wants npm:d@^1.0.0',
      '└── stray@1\\x1b[2J extraneous',
    ]);

    terminal.write({ 'app/node_modules/stray/package.json': { version: '1\x9b2J' } });
    const json = (await terminal.attempt('ls', '--json')).stdout;
    assert.ok(json.includes('"1\\u009b2J"'), json);
    assert.equal(JSON.parse(json).dependencies.stray.version, '1\x9b2J');
  });

  test('calls nothing extraneous that a missing package may account for', async () => {
    const terminal = await installedApp();
    terminal.remove('app/package-lock.json');
    terminal.remove('app/node_modules/b');
    assert.deepEqual((await terminal.attempt('ls')).stdout.split('\n').slice(1, -1), [
      '├── a → file:../a',
      '├── b@^1.0.0 missing',
      '└── e@npm:d@1.0.0',
    ]);
  });

  test("shows the lock's tree when nothing is installed", async () => {
    const terminal = await installedApp();
    const { stdout } = await terminal.lockstep('ls', '--all');
    terminal.remove('app/node_modules');
    const uninstalled = await terminal.attempt('ls', '--all');
    assert.deepEqual([uninstalled.status, uninstalled.stdout], [1, stdout]);
    assert.match(uninstalled.stderr, /Nothing is installed/);
  });
});

describe('outdated', () => {
  test('is silent when all is current, and otherwise agrees with npm', async () => {
    const terminal = await installedApp();
    assert.equal((await terminal.lockstep('outdated')).stdout, '');

    terminal.registry.publish(
      { name: 'b', version: '1.10.0' },
      { name: 'b', version: '2.0.0' },
      { name: 'd', version: '1.0.1' },
    );
    terminal.remove('app/node_modules/a');
    const { status, stdout } = await terminal.attempt('outdated');
    assert.equal(status, 1);
    assert.deepEqual(stdout.split('\n'), [
      'Package  Current  Wanted  Latest  Location',
      'a        MISSING   LOCAL   LOCAL  app',
      'b          1.0.0  1.10.0   2.0.0  app',
      'e          1.0.0   1.0.1   1.0.1  app',
      '',
    ]);
    const versions = (rows) => rows.map(({ current, wanted, latest }) => [current, wanted, latest]);
    const ours = JSON.parse((await terminal.attempt('outdated', '--json')).stdout);
    assert.deepEqual(
      versions(ours.slice(1)),
      versions(Object.values(JSON.parse((await terminal.attemptNpm('outdated', '--json')).stdout))),
    );
  });

  test('keeps the local rows when the registry is unreachable', async () => {
    const terminal = await Terminal.open({
      'app/package.json': { name: 'app', dependencies: { a: 'file:../a', b: '1' } },
    });
    await terminal.registry.stop();
    const { stdout } = await terminal.refuses(
      ['outdated'],
      /Cannot reach the registry at https:\/\/127\.0\.0\.1:\d+ \(ECONNREFUSED\)/,
    );
    assert.match(stdout, /a +MISSING +LOCAL +LOCAL +app\nb +MISSING +\? +\? +app/);
  });

  test("covers workspaces' dependencies, but asks no registry about a workspace", async () => {
    const terminal = await Terminal.open(
      {
        'app/package.json': { workspaces: ['w/*'] },
        'app/w/x/package.json': { name: 'x', version: '1.0.0', dependencies: { y: '^1.0.0', d: '1.0.0' } },
        'app/w/y/package.json': { name: 'y', version: '1.0.0' },
      },
      PACKAGES,
    );
    const rows = async () =>
      JSON.parse((await terminal.attempt('outdated', '--json')).stdout).map((row) =>
        Object.values(row).join(' '),
      );
    assert.deepEqual(await rows(), [
      'd MISSING 1.0.0 1.0.0 x',
      'x MISSING LOCAL LOCAL app',
      'y MISSING LOCAL LOCAL app',
    ]);
    await terminal.lockstep('install');
    terminal.registry.publish({ name: 'd', version: '2.0.0' });
    assert.deepEqual(await rows(), ['d 1.0.0 1.0.0 2.0.0 x']);
    terminal.remove('app/node_modules');
    assert.equal((await rows()).length, 3);
    assert.ok(!terminal.registry.requests.includes('y'));
  });
});

test('wrong usage exits with 2, and a folder with no project with 1', async () => {
  const terminal = await Terminal.open({ 'app/notes.txt': '' });
  for (const words of [
    [],
    ['frobnicate'],
    ['ls', '--wat'],
    ['link'],
    ['link', '.'],
    ['install', '--omit=all'],
    ['approve-scripts'],
  ]) {
    const { status, stdout, stderr } = await terminal.attempt(...words);
    assert.deepEqual([status, stdout], [2, ''], words.join(' '));
    assert.match(stderr, /usage/i);
  }
  assert.match((await terminal.attempt('install', '--link')).stderr, /run "lockstep link <path>"/);
  await terminal.refuses(['install'], /There is no package\.json in .* or above it/);
  await terminal.refuses(['check', 'nowhere'], /Nothing is at .*nowhere/);
});

test(
  'the built command runs by itself',
  { skip: process.platform === 'win32' && 'npm writes a shim there' },
  async () => {
    const terminal = await Terminal.open({ 'app/package.json': {} });
    const { stdout } = await terminal.spawn(path.join(REPOSITORY, 'dist/cli.js'), ['check']).outcome;
    assert.equal(stdout, 'No findings.\n');
  },
);
