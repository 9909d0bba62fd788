// What linking does for dev tools, with empty packages of their names. test/dev-servers runs the real ones.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test, type TestContext } from 'node:test';
import { eventually } from '../../../support/eventually';
import { installed, source, tracked } from '../../../support/linked-app';
import type { FileContents } from '../../../support/scratch';
import type { Terminal } from '../../../support/terminal';
import { startWatching } from '../../../support/watching';

const TOOLS = [
  ...['vite', 'webpack', 'parcel', 'metro', '@angular/build'].map((name) => ({ name, version: '1.0.0' })),
  { name: 'next', version: '15.0.0' },
  { name: 'eslint', version: '9.0.0' },
];
const ES_LIBRARY = {
  ...source('lib', {
    name: 'lib',
    module: 'index.js',
    dependencies: { tool: '1' },
    peerDependencies: { other: '1' },
    bin: 'index.js',
  }),
  'lib/index.js': "module.exports = [require('tool'), require('other') === globalThis.other].join();",
  'app/check.js': "globalThis.other = require('other'); module.exports = require('lib');",
};
const using = (tools: string[], files: FileContents = ES_LIBRARY) =>
  installed(
    { lib: '^1.0.0', other: '1', ...Object.fromEntries(tools.map((name) => [name, '*'])) },
    files,
    TOOLS,
  );
const linuxOnly = { skip: process.platform !== 'linux' && 'only Linux says what runs in a folder' };
/** A process in the app's folder, with these arguments, until the test ends. */
function pretendToRun(t: TestContext, terminal: Terminal, ...words: string[]): void {
  const { child, outcome } = terminal.spawn(process.execPath, [
    '-e',
    'setInterval(() => {}, 1000)',
    ...words,
  ]);
  t.after(() => (child.kill(), outcome));
}
const copyOf = (terminal: Terminal) => fs.realpathSync(terminal.path('app/node_modules/lib'));

for (const [tool, holder] of Object.entries({ vite: 'home', next: 'folder' } as const)) {
  test(`with ${tool}, a copy behind a symlink is a link like any other, and npm harms nothing through it`, async () => {
    const terminal = await using([tool]);
    const [clean, files] = [terminal.snapshot('app'), tracked(terminal)];
    await terminal.lockstep('link', '../lib', '--sync');
    assert.ok(copyOf(terminal).startsWith(terminal[holder]) && !copyOf(terminal).includes('node_modules'));
    const library = terminal.snapshot('lib');

    const steps = [
      () => terminal.lockstep('install'),
      () => terminal.lockstep('ci'),
      () => terminal.npm('install'),
      () => terminal.npm('ci'),
      () => fs.rmSync(copyOf(terminal), { recursive: true }),
    ];
    for (const step of steps) {
      await step();
      await terminal.lockstep('link', '--restore');
      assert.equal(await terminal.require('./check.js'), 'tool@1.0.0,true');
      assert.deepEqual(await terminal.findings(), ['link-active']);
      assert.deepEqual([tracked(terminal), terminal.snapshot('lib')], [files, library]);
    }
    assert.match(
      (await terminal.lockstep('ls', '--all')).stdout,
      /lib@1\.0\.0 -> \.\.\/lib synced\n.*other@1\.0\.0 deduped\n.*tool@1\.0\.0\n/,
    );
    assert.ok(terminal.exists('app/node_modules/.bin/lib'));

    const copy = copyOf(terminal);
    await terminal.lockstep('store', 'prune');
    assert.ok(fs.existsSync(copy));
    await terminal.lockstep('unlink');
    await terminal.lockstep('store', 'prune');
    assert.ok(!fs.existsSync(copy));
    assert.deepEqual(terminal.snapshot('app'), clean);
    // Nothing of ours stays in npm's index, and npm believes it.
    terminal.remove('app/package-lock.json');
    await terminal.npm('install');
    assert.deepEqual(tracked(terminal), files);
  });
}

test('a copy that npm has written into a new lock is reported, and an install takes it out', async () => {
  const terminal = await using(['vite']);
  const files = tracked(terminal);
  await terminal.lockstep('link', '../lib', '--sync');
  terminal.remove('app/package-lock.json');
  await terminal.npm('install');
  assert.ok((await terminal.findings()).includes('lock-leaked-link'));
  await terminal.lockstep('install');
  assert.deepEqual(tracked(terminal), files);
  assert.equal(await terminal.require('./check.js'), 'tool@1.0.0,true');
});

test('a copy moves into node_modules when its package turns out to be CommonJS', async (t) => {
  const terminal = await using(['vite']);
  await startWatching(t, terminal, '../lib', '--sync');
  terminal.write(source('lib', { name: 'lib' }));
  await eventually(() => assert.equal(copyOf(terminal), terminal.path('app/node_modules/lib')));
  terminal.write({ 'lib/index.js': "module.exports = 'edited';" });
  await eventually(async () => assert.equal(await terminal.require('lib'), 'edited'));
});

test(
  'a restart is demanded at the link and the unlink, only where it is sure to be needed',
  linuxOnly,
  async (t) => {
    const terminal = await using(['webpack']);
    await terminal.lockstep('install', 'user');
    assert.doesNotMatch((await terminal.lockstep('link', '../lib', '--sync')).stderr, /restart/i);
    await terminal.lockstep('unlink');
    pretendToRun(t, terminal, 'webpack', 'serve');
    for (const words of [['link', '../lib', '--sync'], ['unlink']]) {
      assert.match((await terminal.lockstep(...words)).stderr, /Restart webpack to load the change/);
      assert.doesNotMatch((await terminal.lockstep('ci')).stderr, /restart/i);
    }
    await terminal.lockstep('uninstall', 'user');
    assert.doesNotMatch((await terminal.lockstep('link', '../lib', '--sync')).stderr, /Restart webpack/);
  },
);

test('with nothing to touch and an env file that git would see, Vite has to be restarted by hand', async (t) => {
  const terminal = await using(['vite']);
  terminal.write({ 'app/node_modules/.vite/deps/_metadata.json': 'of an unknown version' });
  pretendToRun(t, terminal, 'server.js');
  assert.match(
    (await terminal.lockstep('link', '../lib', '--sync')).stderr,
    /If Vite is running, restart it/,
  );
  assert.ok(!terminal.exists('app/.env.development.local'));
});

test('where a symlink would crash the tool, the link is synced and says why', async () => {
  const terminal = await using(['metro']);
  const { stdout, stderr } = await terminal.lockstep('link', '../lib');
  assert.match(stdout + stderr, /\(synced\)[^]*synced link, because Metro crashes on a symlink/);
});

for (const [tool, cache, command] of [
  ['parcel', '.parcel-cache/data', 'parcel'],
  ['@angular/build', '.angular/cache/22.0.0/app/vite/deps/_metadata.json', 'ng serve'],
] as const) {
  test(
    `the cache of ${tool} is dropped, so that the restart which is asked for is enough`,
    linuxOnly,
    async (t) => {
      const terminal = await using([tool], { ...ES_LIBRARY, [`app/${cache}`]: '' });
      pretendToRun(t, terminal, command);
      assert.match((await terminal.lockstep('link', '../lib')).stderr, /Restart (Parcel|Angular) to load/);
      assert.equal(terminal.exists(`app/${cache}`), false);
    },
  );
}

test('a cache that cannot be cleared costs a warning, and nothing is deleted through a symlink', async () => {
  const terminal = await using(['webpack'], { 'elsewhere/webpack/kept': '' });
  fs.symlinkSync(terminal.path('elsewhere'), terminal.path('app/node_modules/.cache'), 'junction');
  assert.match(
    (await terminal.lockstep('link', '../lib')).stderr,
    /webpack may go on serving the old code until you clear its cache/,
  );
  assert.equal(await terminal.require('lib'), 'local');
  assert.ok(terminal.exists('elsewhere/webpack/kept'));
});

test("a project's .lockstep that is a symlink is never written through", async () => {
  const terminal = await using(['next'], { 'elsewhere/copies/lib/kept': '' });
  fs.symlinkSync(terminal.path('elsewhere'), terminal.path('app/.lockstep'), 'junction');
  await terminal.refuses(['link', '../lib', '--sync'], /\.lockstep is a symlink/);
});

test('unlinking deletes only our own copies from .lockstep', async () => {
  const terminal = await using(['next'], { 'app/.lockstep/copies/theirs/kept': '' });
  await terminal.lockstep('link', '../lib', '--sync');
  await terminal.lockstep('unlink');
  assert.deepEqual(Object.keys(terminal.snapshot('app/.lockstep/copies')), ['theirs', 'theirs/kept']);
});

test('ESLint 9 is named where it will lint the copy', async () => {
  const terminal = await using(['next', 'eslint']);
  assert.match(
    (await terminal.lockstep('link', '../lib', '--sync')).stderr,
    /\.lockstep\/.*ESLint 9 lints that folder/,
  );
});

test('one setting leaves the dev tools alone', async () => {
  const terminal = await using(['vite', 'webpack'], { ...ES_LIBRARY, 'app/vite.config.js': '' });
  terminal.write({ 'app/node_modules/.cache/webpack/kept': '' });
  terminal.env.LOCKSTEP_REFRESH_DEV_SERVERS = '0';
  const times = () =>
    ['vite.config.js', 'package.json'].map(
      (name) => fs.statSync(terminal.path(path.join('app', name))).mtimeMs,
    );
  const before = times();
  await terminal.lockstep('link', '../lib');
  await terminal.lockstep('link', '../lib', '--sync');
  assert.equal(copyOf(terminal), terminal.path('app/node_modules/lib'));
  assert.equal(terminal.read('app/node_modules/lib/package.json'), terminal.read('lib/package.json'));
  assert.deepEqual([times(), terminal.exists('app/node_modules/.cache/webpack/kept')], [before, true]);
});
