// npm's aliases and flags.
import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { installed } from '../../support/linked-app';
import { REPOSITORY } from '../../support/scratch';

const lines = (text: string) =>
  text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.replace(/^[^@\w]*(\S+).*/, '$1'));

test('aliases, short forms and settings are taken as npm takes them', async () => {
  const terminal = await installed();
  const { url } = terminal.registry;
  terminal.env.npm_config_registry = 'https://127.0.0.1:1/';
  const added = await terminal.lockstep(
    '--registry',
    url,
    'add',
    '-DE',
    '--no-audit',
    '--fund',
    'false',
    'tool',
  );
  assert.equal(added.stdout, '+ tool@1.0.0\nAdded 1 package, saved package.json and package-lock.json.\n');
  assert.deepEqual(terminal.readJson('app/package.json').devDependencies, { tool: '1.0.0' });
  await terminal.lockstep('isntall', `--@s:registry=${url}`, '--save=false', '@s/a');
  assert.deepEqual(
    [terminal.exists('app/node_modules/@s/a'), terminal.read('app/package.json').includes('@s/a')],
    [true, false],
  );

  const quiet = await terminal.within('', () =>
    terminal.lockstep('clean-install', '-s', '--production', '-C', 'app'),
  );
  assert.deepEqual([quiet.stdout, quiet.stderr, terminal.exists('app/node_modules/tool')], ['', '', false]);
  await terminal.lockstep('un', 'tool');
  await terminal.lockstep('up', '--reg', url);
  assert.match((await terminal.lockstep('explain', 'lib')).stdout, /lib@1\.0\.0/);
  assert.match(
    (await terminal.attempt('outdated', `--registry=${url}`, 'lib')).stdout,
    /lib +1\.0\.0 +1\.0\.0 +2\.0\.0/,
  );
  assert.equal((await terminal.lockstep('outdated', 'other')).stdout, '');
});

test('what cannot be followed is declined by name, and nothing changes', async () => {
  const terminal = await installed();
  const before = terminal.snapshot();
  for (const [words, message] of [
    ['run build', /"run" is npm's job\. Run "npm run"/],
    ['audit', /npm's job/],
    ['install --json', /npm's --json is not supported by "lockstep install"/],
    ['ci -g', /--global is not supported/],
    ['ls --parseable', /--parseable is not supported/],
    ['link ../lib --save', /--save is not supported/],
    ['ls --no-such-setting', /unknown option '--no-such-setting'/],
    ['install --ignore-script', /unknown option '--ignore-script'/],
    ['install --registry', /--registry needs a value/],
  ] as const) {
    const { status, stderr } = await terminal.attempt(...words.split(' '));
    assert.equal(status, 2, words);
    assert.match(stderr, message);
  }
  assert.deepEqual(terminal.snapshot(), before);
  await terminal.refuses(['install', '--registry=nonsense'], /registry setting is not a full address/);
});

test('ls takes a name, a depth and what to omit', async () => {
  const terminal = await installed(
    {},
    { 'app/package.json': { dependencies: { user: '1', lib: '1' }, devDependencies: { tool: '1' } } },
  );
  const ls = async (...words: string[]) => lines((await terminal.lockstep('list', ...words)).stdout);
  assert.deepEqual(await ls('lib'), ['lib@1.0.0', 'user@1.0.0', 'lib@2.0.0']);
  assert.deepEqual(await ls('lib@2'), ['user@1.0.0', 'lib@2.0.0']);
  assert.deepEqual(await ls('--all', '--depth=0', '--production'), ['lib@1.0.0', 'user@1.0.0']);
  assert.deepEqual(await ls('--depth', '1'), ['lib@1.0.0', 'tool@1.0.0', 'user@1.0.0', 'lib@2.0.0']);
  assert.equal((await terminal.attempt('ls', 'absent')).status, 1);
});

test('--workspaces and the workspace setting choose as they do for npm', async () => {
  const terminal = await installed(
    {},
    {
      'app/package.json': { workspaces: ['one', 'two'] },
      'app/one/package.json': { name: 'one' },
      'app/two/package.json': { name: 'two' },
    },
  );
  const declared = () =>
    ['', 'one/', 'two/'].map((folder) =>
      Object.keys(terminal.readJson(`app/${folder}package.json`).dependencies ?? {}).join(),
    );
  await terminal.lockstep('add', '-ws', 'lib');
  await terminal.lockstep('add', '-w', 'one', '--include-workspace-root', 'tool');
  terminal.env.npm_config_workspace = 'two';
  await terminal.lockstep('add', 'other');
  assert.deepEqual(declared(), ['tool', 'lib,tool', 'lib,other']);
});

test(
  'a terminal gets a progress bar',
  { skip: process.platform !== 'linux' && "needs util-linux's script" },
  async () => {
    const terminal = await installed({ lib: '1', user: '1' });
    Object.assign(terminal.env, { NODE: process.execPath, CLI: path.join(REPOSITORY, 'dist/cli.js') });
    const { stdout } = await terminal.run(
      'script',
      '--quiet',
      '--return',
      '--command',
      '"$NODE" "$CLI" ci',
      '/dev/null',
    );
    assert.match(stdout, /Installing \[={8} {16}\] 1\/3[^]*Installing \[={24}\] 3\/3[^]*Added 3 packages/);
  },
);
