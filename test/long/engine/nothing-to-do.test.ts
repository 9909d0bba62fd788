// An install whose lock is in step never loads Arborist. Whatever would give it something to do has to be noticed.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { installed } from '../../support/linked-app';
import { REPOSITORY } from '../../support/scratch';
import type { Terminal } from '../../support/terminal';

const COMMAND = { name: 'command', version: '1.0.0', bin: 'index.js' };
const project = () =>
  installed(
    undefined,
    {
      'app/package.json': {
        dependencies: { lib: '1', user: '1', local: 'file:local' },
        devDependencies: { command: '1' },
      },
      'app/local/package.json': { name: 'local', version: '1.0.0' },
    },
    [COMMAND],
  );

test("it works without npm's libraries, after install, ci, link and unlink", async () => {
  const terminal = await project();
  const dist = path.join(terminal.home, 'dist');
  fs.cpSync(path.join(REPOSITORY, 'dist'), dist, {
    recursive: true,
    filter: (file) => !file.endsWith('npm-libraries.js'),
  });
  const without = (...words: string[]) =>
    terminal.spawn(process.execPath, [path.join(dist, 'cli.js'), ...words]).outcome;

  for (const command of [['install'], ['ci'], ['link', '../lib'], ['link', '../lib', '--sync'], ['unlink']]) {
    if (command[0]?.includes('link')) assert.equal((await without(...command)).status, 0);
    else await terminal.lockstep(...command);
    const { stdout, stderr } = await without('install');
    assert.equal(stdout, 'Already up to date.\n', stderr);
  }
  assert.equal((await without('ci')).status, 0);
  assert.equal((await without('install', 'other')).status, 1);
});

test('what has been deleted, added or replaced is noticed', async () => {
  const terminal = await project();
  const before = terminal.snapshot();
  const changes: ((terminal: Terminal) => unknown)[] = [
    ...['lib', 'user/node_modules/lib', 'user/package.json', 'local', '.bin/command'].map(
      (location) => () => terminal.remove(`app/node_modules/${location}`),
    ),
    () => terminal.remove('app/package-lock.json'),
    () => terminal.write({ 'app/node_modules/stray/package.json': { name: 'stray', version: '1.0.0' } }),
    () => terminal.write({ 'app/node_modules/lib/package.json': { name: 'lib', version: '9.0.0' } }),
    () => terminal.npm('install', '--no-save', 'lib@2'),
    () => terminal.lockstep('install', '--no-save', 'other'),
    () => terminal.lockstep('install', '--omit=dev'),
  ];
  for (const change of changes) {
    // This one finds nothing to do, and remembers it.
    await terminal.lockstep('install');
    await change(terminal);
    await terminal.lockstep('install');
    assert.deepEqual(terminal.snapshot(), before, String(change));
  }
});

test("a local folder's manifest, .npmrc and NODE_ENV are noticed, and the project's scripts still run", async () => {
  const terminal = await project();
  await terminal.lockstep('install');
  terminal.write({ 'app/local/package.json': { name: 'local', dependencies: { other: '1' } } });
  await terminal.lockstep('install');
  assert.ok(terminal.exists('app/node_modules/other'));

  await terminal.lockstep('install');
  terminal.env.NODE_ENV = 'production';
  await terminal.lockstep('install');
  assert.ok(!terminal.exists('app/node_modules/command'));
  terminal.write({ 'app/.npmrc': 'include=dev' });
  await terminal.lockstep('install');
  assert.ok(terminal.exists('app/node_modules/command'));

  for (const folder of ['app', 'app/local']) {
    const scripts = { prepare: `node -e "fs.appendFileSync('ran', 'x')"` };
    terminal.write({
      [`${folder}/package.json`]: { ...terminal.readJson(`${folder}/package.json`), scripts },
    });
    await terminal.lockstep('install');
    await terminal.lockstep('install');
    assert.equal(terminal.read(`${folder}/ran`), 'xx');
  }
});

test('the last answer is given again without the engine, until a workspace, a stray file or a script appears', async () => {
  const terminal = await installed(undefined, {
    'app/package.json': { workspaces: ['packages/*'], dependencies: { lib: '1' } },
    'app/packages/one/package.json': { name: 'one' },
    'app/packages/two/notes.txt': '',
  });
  const dist = path.join(terminal.home, 'dist');
  fs.cpSync(path.join(REPOSITORY, 'dist'), dist, {
    recursive: true,
    filter: (file) => !file.endsWith('engine.js'),
  });
  const needsEngine = async () =>
    (await terminal.spawn(process.execPath, [path.join(dist, 'cli.js'), 'install']).outcome).status !== 0;

  for (const files of [
    { 'app/packages/two/package.json': { name: 'two' } },
    { 'app/packages/one/package.json': { name: 'one', dependencies: { other: '1' } } },
    { 'app/packages/one/node_modules/stray/package.json': { name: 'stray', version: '1.0.0' } },
    { 'app/.package.json.lockstep-saving-1': '{' },
    { 'app/node_modules/.lockstep/journal.json': '{' },
    { 'app/.npmrc': 'omit=dev' },
    { 'app/binding.gyp': '{}' },
  ]) {
    await terminal.lockstep('install');
    await terminal.lockstep('install');
    terminal.write({ 'app/index.js': String(Object.keys(files)), 'app/node_modules/.cache/x': '' });
    assert.equal(await needsEngine(), false, `before ${String(Object.keys(files))}`);
    terminal.write(files);
    assert.equal(await needsEngine(), true, String(Object.keys(files)));
  }
});
