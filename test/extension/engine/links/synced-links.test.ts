import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test, type TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../../support/eventually';
import { installed, RECORDS, source } from '../../../support/linked-app';
import { REPOSITORY } from '../../../support/scratch';
import type { Terminal } from '../../../support/terminal';
import { startWatching } from '../../../support/watching';

const filesIn = (terminal: Terminal, folder: string) =>
  Object.entries(terminal.snapshot(folder)).flatMap(([file, kind]) => (kind === 'folder' ? [] : file));

/** A package of our own node_modules, for the test registry. */
function real(name: string) {
  const folder = path.join(REPOSITORY, 'node_modules', name);
  const names = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.js'));
  const files = Object.fromEntries(names.map((file) => [file, fs.readFileSync(path.join(folder, file))]));
  return { ...JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')), files };
}

test('a React component with a hook fails through a symlink, and renders when synced', async () => {
  const terminal = await installed(
    { lib: '1', react: '*', 'react-dom': '*' },
    {
      'lib/package.json': {
        name: 'lib',
        version: '1.1.0',
        peerDependencies: { react: '*' },
        devDependencies: { react: '*' },
      },
      'lib/index.js':
        "const React = require('react'); module.exports = () => React.createElement('b', null, React.useState('hooked')[0]);",
      'app/page.js':
        "module.exports = require('react-dom/server').renderToString(require('react').createElement(require('lib')));",
    },
    ['react', 'react-dom', 'scheduler'].map(real),
  );

  assert.match((await terminal.lockstep('link', '../lib')).stderr, /react will load twice.*--sync/);
  await assert.rejects(terminal.require('./page.js'), /Invalid hook call/);
  const { stdout } = await terminal.attempt('check', '--installed');
  assert.match(
    stdout,
    /lib gets \.\.\/lib\/node_modules\/react, and this project gets node_modules\/react.*link-duplicate-peer/,
  );

  await terminal.lockstep('link', '../lib', '--sync');
  assert.equal(await terminal.require('./page.js'), '<b>hooked</b>');
  assert.deepEqual(await terminal.findings(), ['link-active']);
  assert.match((await terminal.lockstep('ls')).stdout, /lib@1\.0\.0 -> \.\.\/lib synced\n/);
  assert.match((await terminal.lockstep('unlink')).stdout, /lockstep link \.\.\/lib --sync\n/);
});

test('the copy has what npm would publish, its dependencies nested, and no peer at any depth', async () => {
  const loads = (...names: string[]) => ({
    'index.js': `module.exports = [${names.map((name) => `require('${name}')`)}].join();`,
  });
  const terminal = await installed(
    { lib: '1', host: '1', tool: '1' },
    {
      'lib/package.json': {
        name: 'lib',
        version: '1.1.0',
        files: ['index.js', 'dist'],
        dependencies: { plugin: '1', tool: '2' },
        peerDependencies: { host: '*' },
        devDependencies: { host: '2', other: '1' },
      },
      'lib/index.js': loads('host', 'plugin', 'tool')['index.js'],
      'lib/dist/a b#%.js': '',
      'lib/src/secret.ts': '',
    },
    [
      ...['1.0.0', '2.0.0'].map((version) => ({ name: 'host', version })),
      ...['2.0.0', '3.0.0'].map((version) => ({ name: 'tool', version })),
      {
        name: 'plugin',
        version: '1.0.0',
        dependencies: { tool: '3' },
        peerDependencies: { host: '*' },
        files: loads('host', 'tool'),
      },
    ],
  );
  const before = terminal.snapshot('app');
  await terminal.lockstep('link', '../lib', '--sync');
  const folder = terminal.snapshot('lib');
  assert.equal(await terminal.require('lib'), 'host@1.0.0,host@1.0.0,tool@3.0.0,tool@2.0.0');
  assert.deepEqual(
    filesIn(terminal, 'app/node_modules/lib').filter((file) => !file.startsWith('node_modules/')),
    ['.lockstep-synced.json', 'dist/a b#%.js', 'index.js', 'package.json'],
  );
  assert.deepEqual(terminal.readJson(RECORDS), { links: { lib: '../lib' }, lockstep: { synced: ['lib'] } });

  const inode = fs.statSync(terminal.path('app/node_modules/lib/index.js')).ino;
  await terminal.lockstep('ci');
  assert.equal(fs.statSync(terminal.path('app/node_modules/lib/index.js')).ino, inode);
  await terminal.npm('ci');
  await terminal.lockstep('link', '--restore');
  assert.equal(await terminal.require('lib'), 'host@1.0.0,host@1.0.0,tool@3.0.0,tool@2.0.0');

  await terminal.lockstep('unlink');
  assert.deepEqual([terminal.snapshot('app'), terminal.snapshot('lib')], [before, folder]);
});

test('when npm keeps a copy of the locked version and prunes inside it, that is noticed and fixed', async () => {
  const terminal = await installed(
    undefined,
    source('lib', { name: 'lib', version: '1.0.0', dependencies: { tool: '1' } }),
  );
  await terminal.lockstep('link', '../lib', '--sync');
  await terminal.npm('install');
  assert.deepEqual(await terminal.findings(), ['link-broken']);
  await terminal.lockstep('link', '--restore');
  assert.ok(terminal.exists('app/node_modules/lib/node_modules/tool/index.js'));
  await terminal.lockstep('unlink');
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
});

test('a package is synced into its own example app without copying itself, and uses other links', async () => {
  const terminal = await installed(undefined, {
    ...source('tool', { name: 'tool' }),
    'lib/package.json': { name: 'lib', version: '1.1.0', dependencies: { tool: '1' } },
    'lib/index.js': "module.exports = require('tool');",
    'lib/example/package.json': { dependencies: { lib: '1', tool: '1' } },
  });
  terminal.cwd = 'lib/example';
  await terminal.lockstep('install');
  await terminal.lockstep('link', '../../tool');
  await terminal.lockstep('link', '..', '--sync');
  await terminal.lockstep('link', '--restore');
  assert.equal(await terminal.require('lib'), 'local');
  assert.deepEqual(
    filesIn(terminal, 'lib/example/node_modules/lib').filter((file) => file.includes('node_modules')),
    [],
  );
});

describe('watching', () => {
  const COPY = 'app/node_modules/lib';
  const built = { 'lib/dist/one.js': '1', 'lib/dist/deep/two.js': '2' };

  async function watching(t: TestContext) {
    const terminal = await installed(undefined, {
      ...built,
      ...source('lib', { name: 'lib', files: ['dist', 'index.js'] }),
    });
    const { child, outcome, says } = await startWatching(t, terminal, '../lib', '--sync');
    const copyHas = (file: string, text: string) =>
      eventually(() => assert.equal(terminal.read(`${COPY}/${file}`), text));
    const stamp = (file: string) => fs.statSync(terminal.path(`${COPY}/${file}`)).ctimeMs;
    return { terminal, child, outcome, says, copyHas, stamp };
  }

  test('follows edits, new files and deletions, and writes nothing else', async (t) => {
    const { terminal, child, outcome, copyHas, stamp } = await watching(t);
    const untouched = stamp('dist/one.js');
    for (let edit = 0; edit < 20; edit++) terminal.write({ 'lib/index.js': `${edit}` });
    await copyHas('index.js', '19');
    terminal.write({ 'lib/dist/new/three.js': '3', 'lib/src/private.ts': '' });
    await copyHas('dist/new/three.js', '3');
    terminal.remove('lib/dist/deep');
    await eventually(() => assert.ok(!terminal.exists(`${COPY}/dist/deep`)));
    assert.ok(!terminal.exists(`${COPY}/src`));
    assert.equal(stamp('dist/one.js'), untouched);

    child.kill('SIGINT');
    const { status, stderr } = await outcome;
    if (process.platform !== 'win32') assert.deepEqual([status, stderr], [0, '']);
  });

  test('goes on through builds that delete their output, or the whole folder', async (t) => {
    const { terminal, copyHas } = await watching(t);
    for (let build = 0; build < 10; build++) {
      terminal.remove('lib/dist');
      await sleep(build * 3);
      terminal.write({ ...built, 'lib/dist/deep/two.js': `build ${build}` });
    }
    await copyHas('dist/deep/two.js', 'build 9');

    const manifest = terminal.read('lib/package.json');
    terminal.remove('lib');
    await sleep(1500);
    assert.ok(terminal.exists(`${COPY}/dist/one.js`));
    terminal.write({ ...built, 'lib/package.json': manifest });
    await copyHas('dist/deep/two.js', '2');
    terminal.write({ 'lib/dist/one.js': 'again' });
    await copyHas('dist/one.js', 'again');
  });

  test('puts the link back after npm ci, and goes on, leaving what npm installed alone', async (t) => {
    const { terminal, says, copyHas } = await watching(t);
    await terminal.npm('ci');
    terminal.write({ 'lib/index.js': "module.exports = 'edited';" });
    await says(/Restored lib -> \.\.\/lib/);
    await copyHas('index.js', "module.exports = 'edited';");
    terminal.write({ 'lib/dist/one.js': 'later' });
    await copyHas('dist/one.js', 'later');
    await terminal.lockstep('unlink');
    assert.equal(await terminal.require('lib'), 'lib@1.0.0');
  });

  test('needs a link', async () => {
    await (await installed()).refuses(['link', '--watch'], /no development links/);
  });
});
