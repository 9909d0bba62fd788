import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { shortDigest } from '../../../../server/model/disk/home';
import { eventually } from '../../../support/eventually';
import { writeFiles, type FileContents } from '../../../support/scratch';
import { Terminal } from '../../../support/terminal';
import { startWatching } from '../../../support/watching';
import writtenBy010 from './0.1.0.json';
import writtenBy020 from './0.2.0.json';
import writtenBy030 from './0.3.0.json';
import { restore } from './fixture';
import { PROJECT_WITH_NEXT, RELEASED_PACKAGES, RELEASED_PROJECT } from './project';

/** The registry is empty, so every package has to come from what the release stored. */
async function asReleased(written: object = writtenBy010, project: FileContents = RELEASED_PROJECT) {
  const terminal = await Terminal.open(project);
  // The first releases' fixtures have the app's digest and identity in other forms.
  const text = JSON.stringify(written)
    .replaceAll('{digest}', '{digest of app}')
    .replace(/(?<=\\"folder\\": \\")[\d. ]+/, '{identity of app}');
  restore(terminal, JSON.parse(text));
  return terminal;
}
const loaded = async (terminal: Terminal) => [await terminal.require('lib'), await terminal.require('other')];

test('its links are listed, and unlinking gives the packages that it set aside', async () => {
  const terminal = await asReleased();
  assert.equal(
    (await terminal.lockstep('link', '--list')).stdout,
    'lib -> ../lib (synced)\nother -> ../other\n',
  );
  assert.deepEqual(await terminal.findings(), ['link-active', 'link-active']);
  await terminal.lockstep('unlink');
  assert.deepEqual(await loaded(terminal), ['lib@1.0.0', 'other@1.0.0']);
  assert.match((await terminal.lockstep('approve-scripts', '--all')).stdout, /scripts of held/);
});

test('the watcher moves its synced copy to where Vite looks, and follows it there', async (t) => {
  const terminal = await asReleased();
  await startWatching(t, terminal);
  assert.ok(fs.realpathSync(terminal.path('app/node_modules/lib')).startsWith(terminal.home));
  terminal.write({ 'lib/index.js': "module.exports = require('inner/package.json').name;" });
  await eventually(async () => assert.deepEqual(await loaded(terminal), ['inner', 'local']));
  await terminal.lockstep('unlink');
  assert.deepEqual(await loaded(terminal), ['lib@1.0.0', 'other@1.0.0']);
});

test('its store and its copy of the records bring everything back after node_modules is deleted', async () => {
  const terminal = await asReleased();
  terminal.remove('app/node_modules');
  assert.match((await terminal.lockstep('store', 'verify')).stdout, /4 packages: all are pristine/);
  await terminal.lockstep('ci');
  assert.deepEqual(
    [await loaded(terminal), await terminal.require('vite')],
    [['local', 'local'], 'vite@1.0.0'],
  );
});

test('what an install of that release left when it was killed is cleared away', async () => {
  const terminal = await asReleased();
  await terminal.lockstep('unlink');
  const before = terminal.snapshot('app');
  terminal.remove('app/node_modules/lib/index.js');
  terminal.write({
    'app/node_modules/.lockstep/unpacking.json': { items: ['node_modules/lib'] },
    'app/node_modules/.lockstep/staging/3/package.json': {},
    'app/node_modules/.lockstep/previous/other/package.json': {},
    'app/node_modules/.lib-Ab3dEf7h/package.json': {},
  });
  assert.match((await terminal.lockstep('install')).stderr, /An earlier install was interrupted/);
  assert.deepEqual(terminal.snapshot('app'), before);
});

test('the journal of 0.2.0 is undone, and its copy in the project is followed and then removed', async (t) => {
  const terminal = await asReleased(writtenBy020, PROJECT_WITH_NEXT);
  const leftovers = () =>
    Object.keys(terminal.snapshot('app')).filter((file) => /extra|journal|\.json\.\d/.test(file));
  assert.ok(leftovers().length > 3);
  assert.match(
    (await terminal.lockstep('link', '--restore')).stderr,
    /interrupted, so its changes were undone/,
  );
  assert.deepEqual(leftovers(), []);
  assert.deepEqual(await terminal.findings(), ['link-active', 'link-active']);

  await startWatching(t, terminal);
  terminal.write({ 'lib/index.js': "module.exports = require('inner/package.json').name;" });
  await eventually(async () => assert.deepEqual(await loaded(terminal), ['inner', 'local']));
  assert.match(terminal.read('app/.lockstep/copies/lib/index.js'), /inner/);
  await terminal.lockstep('unlink');
  assert.deepEqual(await loaded(terminal), ['lib@1.0.0', 'other@1.0.0']);
  assert.equal(terminal.exists('app/.lockstep'), false);
});

test('the journal of 0.2.0 is not undone once npm has installed since', async () => {
  const terminal = await asReleased(writtenBy020, PROJECT_WITH_NEXT);
  terminal.registry.publish(...RELEASED_PACKAGES);
  terminal.remove('app/package-lock.json');
  await terminal.npm('install', 'extra');
  await terminal.lockstep('link', '--restore');
  assert.deepEqual(
    [...(await loaded(terminal)), await terminal.require('extra')],
    ['local', 'local', 'extra@1.0.0'],
  );
});

test('the journal of 0.3.0 is undone, and its links can be listed and undone', async () => {
  const terminal = await asReleased(writtenBy030, PROJECT_WITH_NEXT);
  assert.match(
    (await terminal.lockstep('link', '--restore')).stderr,
    /interrupted, so its changes were undone/,
  );
  assert.equal(terminal.exists('app/node_modules/.lockstep/previous'), false);
  assert.deepEqual(await terminal.findings(), ['link-active', 'link-active']);
  await terminal.lockstep('unlink');
  assert.deepEqual(await loaded(terminal), ['lib@1.0.0', 'other@1.0.0']);
});

test('a link of 0.3.0 is not built unasked, and keeps its copy while its folder has no output', async (t) => {
  const terminal = await asReleased(writtenBy030, PROJECT_WITH_NEXT);
  const note = path.join(terminal.env.LOCKSTEP_HOME!, 'builds', `${shortDigest(terminal.path('lib'))}.json`);
  writeFiles(path.dirname(note), {
    [path.basename(note)]: { version: 1, pid: process.pid, activity: 'watching' },
  });
  terminal.write({ 'lib/build.js': "require('fs').writeFileSync('index.js', 'module.exports = 42')" });
  terminal.editJson('lib/package.json', (json) =>
    Object.assign(json, { main: 'index.js', scripts: { build: 'node build.js' } }),
  );
  terminal.remove('lib/index.js');
  const { says } = await startWatching(t, terminal);
  await says(/has no index\.js yet, so the app runs an earlier build of lib/);
  assert.deepEqual([await loaded(terminal), terminal.exists('lib/index.js')], [['local', 'local'], false]);

  await terminal.lockstep('link', '../lib', '--build');
  assert.equal(await terminal.require('lib'), '42');
  await terminal.lockstep('store', 'prune');
  assert.equal(fs.existsSync(note), false);
});

for (const [version, written] of Object.entries({ '0.2.0': writtenBy020, '0.3.0': writtenBy030 })) {
  test(`the store and the records of ${version} bring everything back after node_modules is deleted`, async () => {
    const terminal = await asReleased(written, PROJECT_WITH_NEXT);
    terminal.remove('app/node_modules');
    await terminal.lockstep('ci');
    assert.deepEqual(
      [...(await loaded(terminal)), await terminal.require('next')],
      ['local', 'local', 'next@1.0.0'],
    );
  });
}
