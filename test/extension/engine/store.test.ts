import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { sealEntry } from '../../../extension/engine/store/entry';
import { makeTemporaryFolder, writeFiles } from '../../support/scratch';
import { eventually } from '../../support/eventually';
import { installed, tracked } from '../../support/linked-app';
import { pack } from '../../support/registry';
import type { Terminal } from '../../support/terminal';

const inStore = (terminal: Terminal, ...segments: string[]) =>
  path.join(terminal.env.LOCKSTEP_HOME!, 'store/v1', ...segments);
const entries = (terminal: Terminal) =>
  fs.readdirSync(inStore(terminal, 'packages')).map((name) => inStore(terminal, 'packages', name));
const linksTo = (terminal: Terminal, file: string) =>
  fs.statSync(terminal.path(`app/node_modules/${file}`)).nlink;
const cutOff = async (terminal: Terminal) => {
  await terminal.registry.stop();
  fs.rmSync(terminal.env.npm_config_cache!, { recursive: true });
};

test('an install is filled from the store, with no registry and no cache, and an edit stays in its project', async () => {
  const terminal = await installed({ lib: '1', user: '1' });
  const before = terminal.snapshot();
  await cutOff(terminal);
  terminal.write({ 'app/node_modules/lib/index.js': 'edited' });
  await terminal.lockstep('ci');
  assert.deepEqual(terminal.snapshot(), before);
  assert.equal(linksTo(terminal, 'lib/index.js'), 1);
  if (process.platform !== 'win32') assert.equal(fs.statSync(inStore(terminal, '..')).mode & 0o077, 0);
});

test('hard links share files, except with a package that builds, and an edit through one is noticed', async () => {
  const builder = { name: 'builder', version: '1.0.0', scripts: { install: 'node index.js' } };
  const terminal = await installed({ lib: '1', builder: '1' }, {}, [builder]);
  terminal.env.LOCKSTEP_HARD_LINKS = '1';
  await terminal.lockstep('ci');
  assert.deepEqual([linksTo(terminal, 'lib/index.js'), linksTo(terminal, 'builder/index.js')], [2, 1]);

  terminal.write({ 'app/node_modules/lib/index.js': "module.exports = 'LIB@1.0.0';\n" });
  await terminal.lockstep('ci');
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
});

test('an entry that has lost a file or its index is made again, and a store that cannot be made is done without', async () => {
  const terminal = await installed();
  const before = terminal.snapshot();
  for (const file of ['package/package.json', 'index.json']) {
    fs.rmSync(path.join(entries(terminal)[0]!, file));
    await terminal.lockstep('ci');
    assert.deepEqual(terminal.snapshot(), before);
    assert.ok(fs.existsSync(path.join(entries(terminal)[0]!, file)));
  }
  fs.rmSync(inStore(terminal), { recursive: true });
  fs.writeFileSync(inStore(terminal), '');
  await terminal.lockstep('ci');
  assert.deepEqual(terminal.snapshot(), before);
});

test('several projects fill an empty store at once, while it is being pruned', async () => {
  const many = Array.from({ length: 30 }, (_, index) => ({ name: `p${index}`, version: '1.0.0' }));
  const terminal = await installed(Object.fromEntries(many.map(({ name }) => [name, '1'])), {}, many);
  const [manifest = '', lock = ''] = tracked(terminal);
  const folders = ['one', 'two', 'three'];
  for (const folder of folders) {
    terminal.write({ [`${folder}/package.json`]: manifest, [`${folder}/package-lock.json`]: lock });
  }
  const expected = terminal.snapshot('app');
  fs.rmSync(terminal.env.LOCKSTEP_HOME!, { recursive: true });

  let isInstalling = true;
  const installs = Promise.all(
    folders.map((folder) => ((terminal.cwd = folder), terminal.lockstep('ci'))),
  ).finally(() => (isInstalling = false));
  while (isInstalling) await terminal.lockstep('store', 'prune');
  await installs;
  for (const folder of folders) assert.deepEqual(terminal.snapshot(folder), expected);
  await terminal.lockstep('store', 'verify');
});

test(
  "a writer that loses the race takes the winner's index, or does without the entry",
  { skip: process.platform === 'win32' && 'Windows gives another error for that rename' },
  () => {
    const folder = makeTemporaryFolder();
    const indexOf = (id: string) => ({ id, hasInstallScripts: false, folders: [], files: [] });
    const seal = (id: string) => {
      writeFiles(folder, { [`${id}/package/index.js`]: '' });
      return sealEntry(path.join(folder, id), path.join(folder, 'entry'), indexOf(id))?.id;
    };
    assert.deepEqual([seal('first'), seal('second')], ['first', 'first']);
    fs.rmSync(path.join(folder, 'entry/index.json'));
    assert.equal(seal('third'), undefined);
    assert.deepEqual(fs.readdirSync(folder), ['entry']);
  },
);

test(
  'a download that is killed halfway leaves no entry',
  { skip: process.platform === 'win32' && 'needs POSIX signals' },
  async () => {
    const random = Buffer.concat(
      Array.from({ length: 20_000 }, (_, index) => Buffer.from(Math.sin(index).toString(36))),
    );
    const large = { name: 'large', version: '1.0.0', files: { 'data.bin': random } };
    const terminal = await installed({}, {}, [large]);
    const tarball = pack(large);
    terminal.registry.intercept = (address, response) =>
      address.endsWith('.tgz') &&
      (response.writeHead(200, { 'content-length': tarball.length }).write(tarball.subarray(0, -2000)), true);
    const { child, outcome } = terminal.start(['install', 'large']);
    await eventually(() => assert.match(Object.keys(terminal.snapshot('app')).join(), /\.tgz/));
    process.kill(-child.pid!, 'SIGKILL');
    await outcome;
    assert.match((await terminal.lockstep('store', 'status')).stdout, /: 0 packages/);

    terminal.registry.intercept = undefined;
    await terminal.lockstep('install', 'large');
    assert.ok(fs.readFileSync(terminal.path('app/node_modules/large/data.bin')).equals(random));
    assert.doesNotMatch(Object.keys(terminal.snapshot('app')).join(), /\.tgz/);
    fs.mkdirSync(inStore(terminal, 'scratch', 'abandoned'));
    fs.utimesSync(inStore(terminal, 'scratch', 'abandoned'), 0, 0);
    await terminal.lockstep('store', 'prune');
    assert.deepEqual(fs.readdirSync(inStore(terminal, 'scratch')), []);
  },
);

test('status knows who uses and links what, verify finds a change that kept its size and time, and prune keeps what is locked', async () => {
  const terminal = await installed({ lib: '1', other: '1', tool: '1' });
  await terminal.lockstep('link', '../lib');
  await terminal.lockstep('uninstall', 'tool');
  assert.match(
    (await terminal.lockstep('store', 'status')).stdout,
    /: 3 packages, .*\n {2}.*app uses 2\n {4}links lib -> \.\.\/lib\n$/,
  );
  assert.match((await terminal.lockstep('store', 'prune')).stdout, /Removed 1 of 3 packages/);
  assert.match((await terminal.lockstep('store', 'verify')).stdout, /Verified 2 packages: all are pristine/);

  const file = path.join(entries(terminal)[0]!, 'package/index.js');
  const { mtime } = fs.statSync(file);
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').toUpperCase());
  fs.utimesSync(file, mtime, mtime);
  const { status, stdout } = await terminal.attempt('store', 'verify');
  assert.equal(status, 1);
  assert.match(stdout, /@1\.0\.0 had changed, and was removed/);

  terminal.cwd = '';
  terminal.remove('app');
  assert.match((await terminal.lockstep('store', 'prune')).stdout, /Removed 1 of 1 package/);
});

test("a lock whose integrity lists another package's hash first gives no project the wrong package", async () => {
  const terminal = await installed({ lib: '1', other: '1' });
  const [manifest = '', lock = ''] = tracked(terminal);
  const edited = JSON.parse(lock);
  const [lib, other] = ['lib', 'other'].map((name) => edited.packages[`node_modules/${name}`]);
  lib.integrity = `${other.integrity} ${lib.integrity}`;
  terminal.write({ 'odd/package.json': manifest, 'odd/package-lock.json': edited });

  for (const isWarm of [false, true]) {
    if (!isWarm) fs.rmSync(inStore(terminal), { recursive: true });
    for (const folder of ['odd', 'app']) {
      terminal.cwd = folder;
      await terminal.lockstep('ci');
      assert.deepEqual(
        [await terminal.require('lib'), await terminal.require('other')],
        ['lib@1.0.0', 'other@1.0.0'],
      );
    }
  }
});

test("an entry that holds another package than its hash names is replaced, and so is a corrupt file in npm's cache", async () => {
  const terminal = await installed({ lib: '1', other: '1' });
  const before = terminal.snapshot();
  const [one = '', other = ''] = entries(terminal);
  fs.renameSync(one, `${one}-`);
  fs.renameSync(other, one);
  fs.renameSync(`${one}-`, other);
  const content = path.join(terminal.env.npm_config_cache!, '_cacache/content-v2');
  for (const file of fs
    .readdirSync(content, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile())) {
    fs.chmodSync(path.join(file.parentPath, file.name), 0o644);
    fs.writeFileSync(path.join(file.parentPath, file.name), pack({ name: 'impostor', version: '1.0.0' }));
  }
  await terminal.lockstep('ci');
  assert.deepEqual(terminal.snapshot(), before);
  await cutOff(terminal);
  await terminal.lockstep('ci');
  assert.deepEqual(terminal.snapshot(), before);
});
