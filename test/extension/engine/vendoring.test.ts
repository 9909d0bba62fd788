import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { WrittenFiles } from '../../../extension/engine/operations/vendoring/written-files';
import { save, withClone } from '../../support/built-clone';
import { ask } from '../../support/engine';
import { codeOf, LIB, release, saveFix, withFix } from '../../support/fixed-library';
import { makeTemporaryFolder } from '../../support/scratch';
import type { Terminal } from '../../support/terminal';

const FIXED = 'fixed core@1.0.0 tool@1.0.0';
const RECORD = 'vendor/lib-1.0.0.lockstep.json';
const tarballsIn = (terminal: Terminal, folder = 'app') =>
  fs.readdirSync(terminal.path(`${folder}/vendor`)).filter((name) => name.endsWith('.tgz'));
const statusOf = async (terminal: Terminal) => (await terminal.git('status', '--short')).stdout;

test('a fix is vendored, reviewed, listed when a newer version comes, and carried on by a teammate', async () => {
  const manifest =
    '{\r\n\t"name": "app",\r\n\t"keywords": ["a", "b"],\r\n\t"dependencies": { "one": "1" }\r\n}';
  const terminal = await withFix({}, { 'app/package.json': manifest, 'app/.gitattributes': '* text=auto\n' });
  fs.writeFileSync(terminal.path(`${LIB}/logo.png`), Buffer.from([0, 1, 255]));
  await saveFix(terminal, { [`${LIB}/new.txt`]: 'Windows\r\n', [`${LIB}/large.js`]: '//\n'.repeat(400_000) });
  const clone = terminal.snapshot('library');
  const { stdout } = await terminal.lockstep('vendor');
  assert.match(stdout, /^Vendored lib 1\.0\.0\.\n {2}Its source diff has .*index\.js, .*new\.txt\./);
  assert.deepEqual(terminal.snapshot('library'), clone);
  assert.equal(await terminal.require('one'), FIXED);
  assert.match(
    terminal.read('app/package.json'),
    /\["a", "b"\],\r\n.*"overrides": \{\r\n\t\t"lib@1\.0\.0": "file:vendor/s,
  );
  assert.match((await terminal.lockstep('link', '--list')).stdout, /no development links/);
  assert.match((await terminal.lockstep('ls')).stdout, /lib@1\.0\.0 .*vendored/);

  const diff = (await terminal.lockstep('changes', '--diff', 'lib')).stdout;
  assert.match(diff, /^--- a\/index\.js\n\+\+\+ b\/index\.js\n@@ .*\n-.*'lib@1\.0\.0'.*\n\+.*'fixed'/);
  assert.match(
    diff,
    /^large\.js is added, and not shown \(large, 1\.2 MB\)\nlogo\.png is added, and not shown \(binary/m,
  );
  assert.match(diff, /^--- \/dev\/null\n\+\+\+ b\/new\.txt\n@@ .*\n\+Windows\r$/m);
  await terminal.refuses(['changes', '--diff', 'one'], /does not change one against HEAD/);

  await terminal.commit('app');
  terminal.registry.tags.lib = { latest: '1.0.0' };
  assert.equal((await terminal.lockstep('outdated')).stdout, '');
  delete terminal.registry.tags.lib;
  terminal.registry.publish(release('1.1.0'));
  assert.deepEqual(JSON.parse((await terminal.attempt('outdated', '--json')).stdout), [
    { package: 'lib', current: '1.0.0', wanted: '1.1.0', latest: '2.0.0', location: 'app', vendored: true },
  ]);
  await terminal.lockstep('update');
  await terminal.lockstep('update', '--latest');
  await terminal.refuses(['update', 'lib', '--latest'], /lib is vendored, so no update moves it/);
  assert.equal(await terminal.require('one'), FIXED);

  await terminal.git('clone', '--config', 'core.autocrlf=true', '.', '../team/app');
  terminal.cwd = 'team/app';
  await terminal.lockstep('ci');
  assert.match(
    (await terminal.lockstep('link', 'lib', '--clone', '--sync')).stdout,
    /vendored fix, .* is applied/,
  );
  assert.deepEqual(terminal.snapshot(`team/${LIB}`), terminal.snapshot(LIB));
  await terminal.lockstep('vendor');
  assert.deepEqual(tarballsIn(terminal, 'team/app'), tarballsIn(terminal));

  await terminal.lockstep('link', 'lib', '--clone', '--sync');
  await saveFix(terminal, { [`team/${LIB}/index.js`]: codeOf('second') });
  await terminal.lockstep('vendor', 'lib');
  assert.equal(tarballsIn(terminal, 'team/app').length, 1);
  assert.match(
    (await terminal.lockstep('changes', '--diff', 'lib')).stdout,
    /^-.*'fixed'.*\n\+.*'second'.*\n$/m,
  );
  assert.match((await terminal.lockstep('unvendor')).stdout, /^lib is the published 1\.0\.0 again\./);
  await terminal.git('add', '.');
  assert.equal((await terminal.git('diff', '--cached', 'HEAD~')).stdout, '');
});

test('an output that is behind its source is refused, and --build makes it', async () => {
  const terminal = await withClone();
  await terminal.within('lib', () => terminal.npm('run', 'build'));
  await terminal.lockstep('link', '../lib');
  assert.match(
    (await terminal.lockstep('vendor', '--dry-run')).stderr,
    /did not build \.\.\/lib, so it cannot tell/,
  );
  save(terminal, 'a', 'a1');
  await terminal.refuses(['vendor'], /src\/a\.js has changed since \.\.\/lib was built\. .*\n.*--build/);
  await terminal.lockstep('link', '../lib', '--build');
  save(terminal, 'a', 'a2');
  await terminal.refuses(['vendor', 'lib'], /has changed since it was built.*\n.*--build/);
  const { stderr } = await terminal.lockstep('vendor', '--build', '--into', 'third party');
  assert.match(stderr, /The tarball has lib 1\.1\.0, not the locked 1\.0\.0/);
  assert.equal(await terminal.require('lib'), 'a2 b0');
  assert.match(terminal.read('app/third party/lib-1.0.0.diff'), /^diff --git a\/src\/a\.js(?![^]*dist)/);
  await terminal.lockstep('unvendor');
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
  assert.ok(!terminal.exists('app/third party'));
});

test('it says what else would ship, and where the fix will not go', async () => {
  const terminal = await withFix(undefined, {
    'app/package.json': {
      name: 'app',
      version: '1.0.0',
      exports: './index.js',
      dependencies: { lib: '^1.0.0' },
    },
    'app/Dockerfile': 'FROM node\nCOPY package*.json ./\nRUN npm ci\n',
  });
  await terminal.within('library', async () => {
    await terminal.git('merge', 'unreleased');
    await terminal.git('commit', '-am', 'Mine');
  });
  const { stderr } = await terminal.lockstep('vendor', '--dry-run');
  assert.match(stderr, /has 1 upstream commit beyond lib 1\.0\.0/);
  assert.match(stderr, /If app is published, its users cannot install it/);
  assert.match(stderr, /Dockerfile installs before it has vendor/);
  assert.equal(await statusOf(terminal), '');

  await terminal.refuses(['vendor', 'one'], /one is not linked/);
  await terminal.refuses(['vendor', '--into', '../out'], /outside this project/);
  await terminal.refuses(['unvendor', 'lib'], /lib is not vendored/);

  terminal.write({ 'app/vendor/lib-1.0.0.diff': 'Mine', outside: 'Theirs' });
  await terminal.refuses(['vendor'], /lib-1\.0\.0\.diff is already there/);
  fs.symlinkSync(terminal.path('outside'), terminal.path('app/vendor/.gitattributes'));
  terminal.remove('app/vendor/lib-1.0.0.diff');
  await terminal.refuses(['vendor'], /\.gitattributes is not a regular file/);
  terminal.remove('app/vendor');
  await saveFix(terminal, { 'library/.env.local': 'TOKEN=1' });
  assert.match((await terminal.lockstep('vendor')).stderr, /The diff has \.env\.local/);
  await terminal.refuses(
    ['publish', '--dry-run'],
    /depends on the vendored lib, and its users cannot install/,
  );
});

test("a record is a stranger's text", async () => {
  const terminal = await withFix();
  await terminal.lockstep('vendor');
  terminal.remove('library');
  const record = terminal.readJson(`app/${RECORD}`);
  const refusesWith = (fields: object, words: string[], message: RegExp) => {
    terminal.write({ [`app/${RECORD}`]: { ...record, ...fields } });
    return terminal.refuses(words, message);
  };
  const link = ['link', 'lib', '--clone'];
  await refusesWith(
    { source: { ...record.source, repository: `file://${terminal.path('app')}` } },
    link,
    /not an https or ssh/,
  );
  await refusesWith(
    { source: { ...record.source, commit: '--help' } },
    link,
    /does not say which repository and commit/,
  );
  for (const file of ['../outside', '.git/hooks/pre-commit']) {
    terminal.write({ 'app/vendor/lib-1.0.0.diff': `--- /dev/null\n+++ b/${file}\n@@ -0,0 +1 @@\n+x\n` });
    await refusesWith({}, link, /does not apply.*invalid path/);
  }
  const [own] = record.specifiers;
  for (const specifier of [
    { ...own, before: 'npm:other@1.0.0' },
    { ...own, pin: 'npm:other@1.0.0' },
    { file: 'package.json', path: ['dependencies', 'one'], before: '2', after: '1' },
  ]) {
    await refusesWith({ specifiers: [specifier] }, ['unvendor'], /is not a record that Lockstep can read/);
  }
  terminal.write({ 'other/package.json': { dependencies: { lib: own.after } } });
  const specifiers = [{ ...own, file: '../other/package.json' }];
  await refusesWith(
    { specifiers },
    ['unvendor'],
    /names \.\.\/other\/package\.json, which is not one of this project's/,
  );

  const source = { ...record.source, diff: 'mine.diff' };
  terminal.write({
    'app/vendor/mine.diff': 'Mine',
    [`app/${RECORD}`]: { ...record, source, specifiers: [{ ...own, before: 'github:someone/lib' }] },
  });
  const { stdout, stderr } = await terminal.lockstep('unvendor', '--dry-run');
  assert.match(stderr, /lib goes back to github:someone\/lib, which is not from a registry/);
  assert.doesNotMatch(stdout, /mine\.diff/);
});

test('a plan is refused once its source or the project has changed, and Undo brings the link back', async () => {
  const terminal = await withFix();
  const plan = async () => (await ask(terminal, 'planVendor', { names: [] })).result.contract;
  const stale = await plan();
  await saveFix(terminal, { [`${LIB}/index.js`]: codeOf('later') });
  assert.equal((await ask(terminal, 'carryOutVendoring', stale)).failure?.code, 'EREPLAN');
  assert.equal(await statusOf(terminal), '');

  const { saves, unlinked } = (await ask(terminal, 'carryOutVendoring', await plan())).result;
  assert.equal((await ask(terminal, 'undo', { saves, links: unlinked })).failure, undefined);
  assert.equal(await statusOf(terminal), '');
  assert.match(await terminal.require('one'), /^later/);
  await terminal.lockstep('unlink');
  assert.match(await terminal.require('one'), /^lib@1\.0\.0/);
});

test("a good build's plan outlasts another build of the same source, and not a save", async () => {
  const terminal = await withClone();
  terminal.write({ 'lib/also.js': "require('fs').writeFileSync('dist/run.js', `// ${process.pid}`);" });
  const plan = async () => {
    await terminal.lockstep('link', '../lib', '--build');
    return (await ask(terminal, 'planVendor', { names: [] })).result.contract;
  };
  const stale = await plan();
  save(terminal, 'a', 'a1');
  assert.equal((await ask(terminal, 'carryOutVendoring', stale)).failure?.code, 'EREPLAN');

  const contract = await plan();
  await terminal.lockstep('link', '--build');
  assert.equal((await ask(terminal, 'carryOutVendoring', contract)).failure, undefined);
  assert.equal(await terminal.require('lib'), 'a1 b0');
});

test("an override of the user's is taken over and given back, and a specifier that they have changed stays", async () => {
  const dependencies = { core: '^1.0.0', one: '1' };
  const terminal = await withFix(
    {},
    { 'app/package.json': { name: 'app', dependencies, overrides: { lib: '1.0.0' } } },
  );
  // Its name is a document's, and it is code.
  await saveFix(terminal, { 'library/packages/core/history.js': "module.exports = 'new';" });
  assert.match((await terminal.lockstep('vendor')).stdout, /Vendored core 1\.0\.0, which lib needs/);
  assert.deepEqual([await terminal.require('one'), await terminal.require('core/history')], [FIXED, 'new']);
  terminal.editJson('app/package.json', (json) => (json.dependencies.core = '1.0.0'));
  await terminal.lockstep('unvendor', 'lib');
  assert.deepEqual(terminal.readJson('app/package.json'), {
    name: 'app',
    dependencies: { core: '1.0.0', one: '1' },
    overrides: { lib: '1.0.0' },
  });
  assert.equal(await terminal.require('one'), 'lib@1.0.0 core@1.0.0 tool@1.0.0');
  assert.deepEqual(await terminal.findings(), []);
});

test("an update's code changes come from the store, and nothing of either package is run", async () => {
  const terminal = await withFix({ lib: '^1.0.0' });
  await terminal.lockstep('unlink');
  terminal.registry.publish({ ...release('1.1.0'), scripts: { prepare: 'exit 1', postinstall: 'exit 1' } });
  await terminal.lockstep('update');
  await terminal.registry.stop();
  const { stdout, stderr } = await terminal.lockstep('changes', '--diff', 'lib');
  assert.deepEqual(stdout.match(/^\+\+\+ .*/gm), ['+++ b/index.js', '+++ b/package.json']);
  assert.equal(stderr, 'lib 1.0.0 -> 1.1.0: 2 files changed.\n');
});

test('a clone that never had the vendored fix cannot replace it until it is unvendored, and one that has edited it can', async () => {
  const terminal = await withFix();
  await terminal.lockstep('vendor');
  terminal.write({ [`${LIB}/index.js`]: codeOf('edited again') });
  assert.doesNotMatch((await terminal.lockstep('link', 'lib', '--clone', '--sync')).stderr, /lacks changes/);
  assert.doesNotMatch((await terminal.lockstep('vendor', '--dry-run')).stderr, /lacks changes/);
  await terminal.within('library', () => terminal.git('stash'));
  terminal.write({ [`${LIB}/extra.js`]: '' });
  const again = await terminal.lockstep('link', 'lib', '--clone', '--sync');
  assert.match(again.stderr, /lacks changes/);
  await terminal.refuses(['vendor'], /lacks changes/);
  const { stdout } = await terminal.lockstep(
    'link',
    'lib',
    '--clone',
    '--sync',
    '--ref',
    'unreleased',
    '--into',
    '../new',
  );
  assert.match(stdout, /vendored fix of lib is not applied/);
  await terminal.refuses(['vendor'], /lacks changes of the vendored fix[^]*unvendor lib/);
  await terminal.lockstep('unvendor', 'lib');
  assert.match((await terminal.lockstep('vendor')).stdout, /^Vendored lib/);
});

test("npm's own commands do not take the fix from its other users, and one that nothing uses is a finding", async () => {
  const terminal = await withFix();
  await terminal.lockstep('vendor');
  await terminal.npm('uninstall', 'lib');
  await terminal.lockstep('install', 'lib@2');
  assert.deepEqual([await terminal.require('one'), await terminal.findings()], [FIXED, []]);
  await terminal.npm('uninstall', 'one');
  assert.deepEqual(await terminal.findings(), ['vendored-unused']);
  assert.match((await terminal.lockstep('unvendor')).stdout, /^Removed the vendored lib\./);
  assert.deepEqual(terminal.readJson('app/package.json'), { name: 'app', dependencies: { lib: '^2.0.0' } });
  assert.deepEqual(await terminal.findings(), []);
});

test('a lockfile of version 2 is what npm would write, and one of version 1 is refused', async () => {
  const terminal = await withFix({ one: '1' }, { 'app/.npmrc': 'lockfile-version=1\n' });
  await terminal.refuses(['vendor'], /version 1 lockfile has no version for a tarball/);
  terminal.write({ 'app/.npmrc': 'lockfile-version=2\n' });
  await terminal.lockstep('install');
  await terminal.lockstep('vendor');
  assert.match(terminal.readJson('app/package-lock.json').dependencies.one.requires.lib, /^file:vendor\//);
  const lock = terminal.read('app/package-lock.json');
  await terminal.npm('install');
  assert.equal(terminal.read('app/package-lock.json'), lock);
});

test("a record's earlier lockfile is passed over when it is damaged, or lacks another package", async () => {
  const terminal = await withFix();
  const before = terminal.readJson('app/package-lock.json');
  await terminal.lockstep('vendor');
  await terminal.commit('app');
  terminal.registry.publish({ name: 'tool', version: '1.5.0' });
  const lacking = structuredClone(before);
  delete lacking.packages['node_modules/tool'];
  for (const text of ['{', JSON.stringify(lacking)]) {
    await terminal.git('checkout', '.');
    const lines = terminal.read('app/package-lock.json').split('\n').length;
    terminal.editJson(`app/${RECORD}`, ({ lock }) => (lock.hunks = [[0, lines, text]]));
    await terminal.lockstep('unvendor');
    assert.deepEqual(terminal.readJson('app/package-lock.json'), before);
  }
});

test('a fix of a later release is against that release, and an unused fix goes without the live one', async () => {
  const terminal = await withFix({ lib: '^1.0.0' });
  await terminal.lockstep('vendor');
  await terminal.commit('app');
  await terminal.lockstep('install', 'lib@2');
  await terminal.lockstep('link', 'lib', '--clone', '--sync', '--into', '../second');
  await saveFix(terminal, { 'second/packages/lib/index.js': codeOf('second') });
  const { stdout, stderr } = await terminal.lockstep('vendor');
  assert.match(stdout, /Its source diff has packages\/lib\/index\.js\./);
  assert.doesNotMatch(stderr, /warning/);

  await terminal.git('checkout', 'HEAD', '--', 'vendor');
  assert.match((await terminal.attempt('check')).stdout, /lockstep unvendor lib@1\.0\.0 /);
  await terminal.lockstep('unvendor', 'lib@1.0.0');
  assert.match(await terminal.require('lib'), /^second/);
  assert.deepEqual(await terminal.findings(), []);
});

test("npm's limit of one path for a name is said beforehand, and a tarball without a record is no vendored fix", async () => {
  const terminal = await withFix({ lib: '^1.0.0', two: '1' });
  await terminal.lockstep('vendor');
  await terminal.lockstep('link', 'lib@2', '--clone', '--sync', '--into', '../second');
  await terminal.refuses(['vendor'], /npm then allows no override for another version/, 'app');
  assert.match((await terminal.lockstep('changes')).stdout, /vendored fix/);
  terminal.remove(`app/${RECORD}`);
  assert.doesNotMatch((await terminal.lockstep('changes')).stdout, /vendored fix/);
});

test("a save between two of a change's writes outlives taking the change back", () => {
  const folder = makeTemporaryFolder();
  const file = `${folder}/package.json`;
  const entry = (value: string) => [{ file, path: ['dependencies', 'lib'], value }];
  fs.writeFileSync(file, '{ "dependencies": { "lib": "^1.0.0" } }');
  const files = new WrittenFiles({ root: folder, emit() {}, signal: new AbortController().signal });
  files.setEntries(entry('1.0.0'));
  fs.writeFileSync(file, '{ "name": "mine", "dependencies": { "lib": "1.0.0" } }');
  files.setEntries(entry('file:lib.tgz'));
  files.takeBack();
  assert.equal(fs.readFileSync(file, 'utf8'), '{ "name": "mine", "dependencies": { "lib": "^1.0.0" } }');
});

test('a file that only the symlink could load stops it, and no log level hides a caution', async () => {
  const terminal = await withFix({ lib: '^1.0.0' });
  await terminal.lockstep('unlink');
  terminal.editJson(`${LIB}/package.json`, (json) => (json.files = ['index.js']));
  terminal.write({ [`${LIB}/index.js`]: "module.exports = require('./part');", [`${LIB}/part.js`]: '' });
  terminal.editJson(`${LIB}/package.json`, (json) => delete json.dependencies);
  await terminal.lockstep('link', `../${LIB}`);
  await terminal.refuses(['vendor'], /index\.js loads part\.js, which lib does not publish/);
  terminal.editJson(`${LIB}/package.json`, ({ files }) => files.push('part.js'));
  terminal.write({ 'library/.env': '', 'library/id.pem': '' });
  terminal.env.npm_config_loglevel = 'error';
  assert.match((await terminal.lockstep('vendor')).stderr, /The diff has \.env, id\.pem\./);

  await terminal.lockstep('link', `../${LIB}`);
  assert.match((await terminal.lockstep('unvendor')).stderr, /lib stays linked to/);
});

test('ls says when a pull has brought a fix that is not installed, and unvendor finds one that only its hash shows', async () => {
  const terminal = await withFix(
    { lib: '^1.0.0' },
    { 'app/.npmrc': 'omit-lockfile-registry-resolved=true\n' },
  );
  await terminal.lockstep('vendor');
  await terminal.commit('app');
  await terminal.git('checkout', 'HEAD~');
  await terminal.npm('ci');
  await terminal.git('checkout', '-');
  assert.match((await terminal.attempt('ls')).stdout, /lib@1\.0\.0 vendored, not installed yet/);
  await terminal.npm('ci');
  assert.match((await terminal.lockstep('ls')).stdout, /lib@1\.0\.0 vendored$/m);

  await terminal.git('checkout', 'HEAD~', '--', 'package.json');
  await terminal.npm('install');
  await terminal.lockstep('unvendor');
  assert.match(await terminal.require('lib'), /^lib@1\.0\.0/);
  await terminal.npm('ci');
  assert.match(await terminal.require('lib'), /^lib@1\.0\.0/);
});

test("the diff has an edit that keeps a file's size, made in the same second as the checkout", async () => {
  const terminal = await withFix();
  const edited = `${LIB}/index.js`;
  const backdate = (file: string) => fs.utimesSync(terminal.path(file), 1_700_000_000, 1_700_000_000);
  await terminal.within('library', async () => {
    await terminal.git('config', 'core.trustctime', 'false');
    await terminal.git('checkout', '.');
    backdate(edited);
    await terminal.git('update-index', '--refresh');
  });
  terminal.write({ [edited]: codeOf('new@1.0.0') });
  [edited, 'library/.git/index'].forEach(backdate);
  await terminal.lockstep('link', '--restore');
  await terminal.lockstep('vendor');
  assert.match(terminal.read('app/vendor/lib-1.0.0.diff'), /^\+.*new@1\.0\.0/m);
});
