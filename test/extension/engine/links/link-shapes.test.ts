// Which packages a link stands for, and what a copy of each holds.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../../support/eventually';
import { exporting, LIBRARY_PACKAGES, monorepo } from '../../../support/libraries';
import { installed, source, tracked } from '../../../support/linked-app';
import type { Terminal } from '../../../support/terminal';
import { startWatching } from '../../../support/watching';

const loads = (terminal: Terminal, name: string, text: string) =>
  eventually(async () => assert.equal(await terminal.require(name), text));
const builtIn = (...members: string[]) =>
  Object.fromEntries(
    members.map((name) => [
      `mono/packages/${name}/dist/index.js`,
      monorepo()[`mono/packages/${name}/src/index.js`]!,
    ]),
  );
const asForPnpm = { ...monorepo('workspace:^'), 'mono/pnpm-workspace.yaml': 'packages: [packages/*]' };

test('a member brings the sibling that the project has too, and takes it away again', async () => {
  const terminal = await installed(
    { view: '1' },
    { ...asForPnpm, ...builtIn('view', 'core', 'inner') },
    LIBRARY_PACKAGES,
  );
  const before = terminal.snapshot('app');
  const { stdout, stderr } = await terminal.lockstep('link', '../mono/packages/view', '--sync');
  assert.match(stdout, /^Linked view .*\nLinked core /);
  assert.match(stderr, /Also linking core/);
  assert.doesNotMatch(stderr, /warning/);
  assert.equal(await terminal.require('view'), 'local view,local core,local inner');
  assert.deepEqual(fs.readdirSync(terminal.path('app/node_modules/view/node_modules')), ['inner']);
  assert.deepEqual(terminal.readJson('app/node_modules/view/package.json').dependencies, {
    core: '^1.1.0',
    inner: '^1.1.0',
  });
  await terminal.lockstep('unlink', 'view');
  assert.deepEqual(terminal.snapshot('app'), before);
});

test('a sibling that is nested and not built is reported', async () => {
  const terminal = await installed(
    { view: '1' },
    { ...asForPnpm, ...builtIn('view', 'core') },
    LIBRARY_PACKAGES,
  );
  const { stdout, stderr } = await terminal.lockstep('link', '../mono', '--sync');
  assert.doesNotMatch(stdout, /Linked view/);
  assert.match(stderr, /packages\/inner has no dist\/index\.js yet, so view cannot be loaded/);
  assert.ok((await terminal.findings()).includes('link-not-built'));
});

test('a monorepo of which nothing is used is refused, with its members', async () => {
  const terminal = await installed({ lib: '1' }, monorepo());
  await terminal.refuses(
    ['link', '../mono'],
    /uses none of its packages[^]*view +\.\.\/mono\/packages\/view/,
  );
});

test('publishConfig is applied, with the source standing in until it is built, and the copy stays through a rebuild', async (t) => {
  const terminal = await installed(undefined, {
    ...source('lib', {
      name: 'lib',
      main: 'src/index.js',
      files: ['dist'],
      publishConfig: { main: 'dist/index.js' },
    }),
    'lib/src/index.js': "module.exports = require('./part');",
    'lib/src/part.js': exporting('source'),
  });
  await startWatching(t, terminal, '../lib');
  assert.equal(await terminal.require('lib'), 'source');
  terminal.write({ 'lib/dist/index.js': exporting('built') });
  await loads(terminal, 'lib', 'built');

  terminal.remove('lib/dist');
  await sleep(2500);
  assert.equal(await terminal.require('lib'), 'built');
  terminal.write({ 'lib/dist/index.js': exporting('again') });
  await loads(terminal, 'lib', 'again');
});

test('publishConfig.directory, and output that only .gitignore keeps out, are copied', async () => {
  const terminal = await installed(
    { lib: '1', other: '1' },
    {
      ...source('lib', { name: 'lib', publishConfig: { directory: 'release' } }),
      'lib/release/package.json': { name: 'lib', version: '1.1.0' },
      'lib/release/index.js': exporting('released'),
      ...source('other', { name: 'other', exports: './out/index.js', types: 'out/index.d.ts' }),
      'other/.gitignore': 'out\n.env\n',
      'other/.env': '',
      'other/out/index.js': "module.exports = require('./part');",
      'other/out/part.js': exporting('ignored'),
      'other/out/index.d.ts.map': { sources: ['../src/index.ts'] },
    },
  );
  assert.match(
    (await terminal.lockstep('link', '../lib')).stderr,
    /synced link, because lib is published from release\//,
  );
  await terminal.lockstep('link', '../other', '--sync');
  assert.deepEqual([await terminal.require('lib'), await terminal.require('other')], ['released', 'ignored']);
  assert.equal(terminal.exists('app/node_modules/other/.env'), false);
  assert.match(
    terminal.readJson('app/node_modules/other/out/index.d.ts.map').sourceRoot,
    /(?<!node_modules)\/other\/out$/,
  );
});

test("a dependency comes from the project when that has a version which fits, after the project's overrides", async () => {
  const terminal = await installed(
    { other: '1', lib: '^1.0.0' },
    {
      ...source('other', { name: 'other', dependencies: { lib: '^1.0.0' } }),
      'other/index.js': "module.exports = require('lib');",
    },
  );
  await terminal.lockstep('link', '../other', '--sync');
  assert.equal(terminal.exists('app/node_modules/other/node_modules'), false);
  assert.equal(terminal.exists('other/node_modules'), false);

  terminal.editJson('other/package.json', ({ dependencies }) => (dependencies.lib = '^2.0.0'));
  await terminal.lockstep('link', '../other', '--sync');
  assert.equal(await terminal.require('other'), 'lib@2.0.0');
  terminal.editJson('app/package.json', (json) => (json.overrides = { lib: '$lib' }));
  await terminal.lockstep('install');
  assert.equal(await terminal.require('other'), 'lib@1.0.0');
});

test('a chain: the app syncs one package, which syncs another, and an edit of that reaches the app', async (t) => {
  const terminal = await installed(
    { user: '1' },
    {
      ...source('user', { name: 'user', dependencies: { lib: '^2.0.0' } }),
      'user/index.js': "module.exports = require('lib');",
    },
  );
  await terminal.within('user', async () => {
    await terminal.lockstep('install');
    await terminal.lockstep('link', '../lib', '--sync');
  });
  await startWatching(t, terminal, '../user');
  terminal.write({ 'lib/index.js': exporting('edited') });
  await loads(terminal, 'user', 'edited');
});

test('-w selects the version that a workspace uses, and a range that is not met is warned of at once', async () => {
  const terminal = await installed(undefined, {
    'app/package.json': { name: 'app', workspaces: ['api'], dependencies: { lib: '^1.0.0' } },
    'app/api/package.json': { name: 'api', dependencies: { lib: '^2.0.0' } },
    'app/api/index.js': "module.exports = require('lib');",
  });
  const { stdout, stderr } = await terminal.lockstep('link', '../lib', '-w', 'api');
  assert.match(stdout, /Linked lib@2\.0\.0 /);
  assert.match(stderr, /has lib 1\.1\.0, but api wants \^2\.0\.0/);
  assert.deepEqual([await terminal.require('api'), await terminal.require('lib')], ['local', 'lib@1.0.0']);
});

test('a file: folder can be synced, so that its peer loads once', async () => {
  const terminal = await installed(
    { lib: 'file:../lib', tool: '1' },
    {
      ...source('lib', { name: 'lib', peerDependencies: { tool: '1' } }),
      'lib/index.js': "module.exports = require.resolve('tool');",
    },
  );
  const [before, files] = [terminal.snapshot('app'), tracked(terminal)];
  const shared = terminal.path('app/node_modules/tool/index.js');
  assert.notEqual(await terminal.require('lib'), shared);
  await terminal.lockstep('link', '../lib', '--sync');
  for (const command of ['install', 'ci']) {
    await terminal.lockstep(command);
    assert.deepEqual([await terminal.require('lib'), tracked(terminal)], [shared, files]);
  }
  await terminal.lockstep('unlink');
  assert.deepEqual(terminal.snapshot('app'), before);
});

test("a copy's file is overwritten in place, unless it shares its bytes with another", async (t) => {
  const terminal = await installed();
  await startWatching(t, terminal, '../lib');
  const file = terminal.path('app/node_modules/lib/index.js');
  const { ino } = fs.statSync(file);
  terminal.write({ 'lib/index.js': exporting('a') });
  await loads(terminal, 'lib', 'a');
  assert.equal(fs.statSync(file).ino, ino);

  fs.linkSync(file, terminal.path('stored'));
  terminal.write({ 'lib/index.js': exporting('b') });
  await loads(terminal, 'lib', 'b');
  assert.equal(terminal.read('stored'), exporting('a'));
});
