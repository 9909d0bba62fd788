// Global packages, every known project, and `snapshot`.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { installed, tracked } from '../../support/linked-app';
import { snapshot } from '../../support/scratch';

const TOOL = {
  name: 'manual',
  version: '1.0.0',
  bin: { manual: 'index.js' },
  man: ['manual.1'],
  dependencies: { lib: '1' },
  files: { 'manual.1': '' },
};

test("--global does in npm's prefix what npm does, with commands and man pages, and leaves the project alone", async () => {
  const terminal = await installed(undefined, {}, [TOOL]);
  const [project, ours, theirs] = [
    terminal.snapshot(),
    terminal.env.npm_config_prefix!,
    path.join(terminal.home, 'theirs'),
  ];
  const files = (folder: string) => Object.entries(snapshot(folder)).filter(([, kind]) => kind !== 'folder');
  fs.mkdirSync(path.join(theirs, 'lib'), { recursive: true });

  for (const command of ['install manual other', 'install ../lib', 'update manual', 'uninstall manual lib']) {
    await terminal.npm(...command.split(' '), '--global', '--prefix', theirs);
    await terminal.lockstep(...command.split(' '), '--global');
    assert.deepEqual(files(ours), files(theirs), command);
    if (command.startsWith('install')) {
      assert.ok(process.platform === 'win32' || fs.existsSync(path.join(ours, 'bin/manual')));
    }
    terminal.registry.publish({ ...TOOL, version: '1.1.0' });
  }
  await terminal.refuses(['uninstall', '--global', 'manual'], /manual is not installed in/);
  assert.deepEqual(terminal.snapshot(), project);
});

test("a global package's scripts are held until they are approved", async () => {
  const scripts = { install: `node -e "fs.writeFileSync(process.env.BUILT, '')"` };
  const terminal = await installed(undefined, {}, [{ name: 'builder', version: '1.0.0', scripts }]);
  terminal.env.BUILT = terminal.path('built');
  assert.match(
    (await terminal.lockstep('install', '-g', 'builder')).stderr,
    /approve-scripts --global builder/,
  );
  assert.ok(!terminal.exists('built'));
  await terminal.lockstep('approve-scripts', '--global', 'builder');
  assert.ok(terminal.exists('built'));
});

test('--everywhere lists the projects that use a package, and changes them only once that is confirmed', async () => {
  const terminal = await installed(undefined, {
    'mono/package.json': { workspaces: ['w'] },
    'mono/w/package.json': { devDependencies: { lib: '^1.0.0' } },
    'unrelated/package.json': { dependencies: { other: '1' } },
  });
  for (const folder of ['mono', 'unrelated']) {
    await terminal.within(folder, () => terminal.lockstep('install'));
  }
  terminal.registry.publish({ name: 'lib', version: '1.5.0' });
  const answer = (text: string, ...words: string[]) => {
    const { child, outcome } = terminal.start([...words, 'lib', '--everywhere']);
    child.stdin!.end(text);
    return outcome;
  };

  const before = terminal.snapshot();
  for (const text of ['', 'no\n']) {
    const { status, stdout } = await answer(text, 'uninstall');
    assert.deepEqual([status, stdout], [1, `${terminal.path('app')}\n${terminal.path('mono')}\n`]);
  }
  assert.deepEqual(terminal.snapshot(), before);

  assert.equal((await answer('y\n', 'update')).status, 0);
  for (const folder of ['app', 'mono']) {
    assert.equal(await terminal.within(folder, () => terminal.require('lib')), 'lib@1.5.0');
  }
  await terminal.lockstep('uninstall', 'lib', '--everywhere', '--yes');
  assert.doesNotMatch(terminal.read('app/package.json') + terminal.read('mono/w/package.json'), /lib/);
});

test('uninstall keeps a package that another still needs, and names one that is not declared', async () => {
  const terminal = await installed({ lib: '2', user: '1' });
  await terminal.lockstep('uninstall', 'lib');
  assert.deepEqual(terminal.readJson('app/package.json').dependencies, { user: '1' });
  assert.equal(await terminal.require('user'), 'lib@2.0.0');
  await terminal.refuses(['uninstall', 'lib'], /app does not declare lib/);
});

test('snapshot pins what is installed, by the lock for a link, and --all adds the rest of the top level', async () => {
  const terminal = await installed(undefined, {
    'app/package.json': {
      dependencies: { alias: 'npm:other@^1.0.0', local: 'file:local', tool: '*' },
      devDependencies: { user: '^1.0.0' },
    },
    'app/local/package.json': { name: 'local', version: '1.0.0' },
  });
  await terminal.lockstep('link', '../lib', 'tool');
  await terminal.lockstep('snapshot');
  const dependencies = { alias: 'npm:other@1.0.0', local: 'file:local', tool: '1.0.0' };
  assert.deepEqual(terminal.readJson('app/package.json'), {
    dependencies,
    devDependencies: { user: '1.0.0' },
  });
  await terminal.lockstep('snapshot', '--all');
  assert.deepEqual(terminal.readJson('app/package.json'), {
    dependencies,
    devDependencies: { lib: '2.0.0', user: '1.0.0' },
  });
  assert.equal((await terminal.lockstep('check')).stdout, 'No findings.\n');

  const before = tracked(terminal);
  assert.match((await terminal.lockstep('snapshot', '--all')).stdout, /already pinned/);
  assert.deepEqual(tracked(terminal), before);
  terminal.remove('app/node_modules/user');
  await terminal.refuses(['snapshot'], /user is not installed/);
});
