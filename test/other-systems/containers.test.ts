// Real mounts, private to each command, as in a container.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { installed } from '../support/linked-app';
import { v1 } from '../support/registry';
import { REPOSITORY } from '../support/scratch';
import type { Terminal } from '../support/terminal';

const canMount = spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', '/mnt']).status === 0;
const options = { skip: !canMount && 'needs root on Linux, to mount' };

/** Runs the lines in the terminal's top folder, where `lockstep` is our command. Returns what they print. */
async function inContainer(terminal: Terminal, lines: string[]): Promise<string> {
  const script = ['set -e', 'lockstep() { "$0" "$CLI" "$@" >&2; }', 'CLI=$1', ...lines].join('\n');
  const words = ['--mount', 'sh', '-c', script, process.execPath, path.join(REPOSITORY, 'dist/cli.js')];
  const { stdout, stderr } = await terminal.within('', () => terminal.run('unshare', ...words));
  assert.doesNotMatch(stderr, /could not|cannot/i);
  return stdout;
}
const show = (name: string) => `node -p "require('${name}')"`;

test('with node_modules in a lower layer, ci, install, link and unlink work', options, async () => {
  const terminal = await installed({ lib: '1', user: '1', '@s/a': '1' });
  const layered = (...lines: string[]) =>
    inContainer(terminal, [
      'mkdir -p layers merged && mount -t tmpfs none layers && mkdir layers/up layers/work',
      'mount -t overlay overlay -o lowerdir=app,upperdir=layers/up,workdir=layers/work,redirect_dir=off merged',
      'cd merged',
      ...lines,
      'lockstep check --installed',
      'test ! -e node_modules/.lockstep',
    ]);
  assert.equal(await layered('lockstep ci', show('user')), 'lib@2.0.0\n');
  assert.equal(await layered('lockstep install lib@2', show('lib')), 'lib@2.0.0\n');
  assert.equal(
    await layered('lockstep link ../lib', show('user'), 'lockstep unlink', show('user')),
    'local\nlib@2.0.0\n',
  );
});

test('node_modules may be a volume, and may have a cache mounted in it', options, async () => {
  const terminal = await installed();
  const output = await inContainer(terminal, [
    'cd app && mount -t tmpfs none node_modules',
    'lockstep ci --hard-links',
    'mkdir node_modules/.cache && mount -t tmpfs none node_modules/.cache && echo kept > node_modules/.cache/file',
    'lockstep ci',
    'lockstep uninstall lib',
    'lockstep install other',
    show('other'),
    'cat node_modules/.cache/file',
  ]);
  assert.equal(output, 'other@1.0.0\nkept\n');
});

test('package.json and the lock may each be mounted as one file', options, async () => {
  const terminal = await installed();
  await inContainer(terminal, [
    'mkdir inside && cd inside',
    'for file in package.json package-lock.json; do touch $file && mount --bind ../app/$file $file; done',
    'lockstep install other',
  ]);
  assert.deepEqual(Object.keys(terminal.readJson('app/package.json').dependencies), ['lib', 'other']);
  assert.deepEqual(fs.readdirSync(terminal.path('inside')).sort(), [
    'node_modules',
    'package-lock.json',
    'package.json',
  ]);
  await terminal.npm('ci');
});

for (const state of ['empty', 'in use']) {
  test(`a read-only home that is ${state} costs only speed`, options, async () => {
    const terminal = await installed();
    // It leads out of the home, to a folder that stays writable.
    fs.unlinkSync(path.join(terminal.home, 'lockstep/compiled'));
    if (state === 'empty') {
      for (const name of ['lockstep', 'cache']) {
        fs.rmSync(path.join(terminal.home, name), { recursive: true });
      }
    }
    terminal.write({ 'temporary/.keep': '' });
    Object.assign(terminal.env, { HOME: terminal.home, TMPDIR: terminal.path('temporary') });
    const output = await inContainer(terminal, [
      'mount --bind "$HOME" "$HOME" && mount -o remount,bind,ro "$HOME"',
      'cd app',
      'lockstep ci',
      'lockstep install user',
      show('lib'),
      show('user'),
    ]);
    assert.equal(output, 'lib@1.0.0\nlib@2.0.0\n');
  });
}

for (const room of ['4k', '64k']) {
  test(`an install works when the store's disk is full, with ${room} of room at first`, options, async () => {
    const terminal = await installed({}, {}, [v1('big', { files: { big: Buffer.alloc(200_000, 'x') } })]);
    const output = await inContainer(terminal, [
      `mount -t tmpfs -o size=${room} none "$LOCKSTEP_HOME" && cd app`,
      ...(room === '4k' ? ['echo > "$LOCKSTEP_HOME/filler"'] : []),
      'lockstep install big other',
      'lockstep ci',
      'wc -c < node_modules/big/big',
    ]);
    assert.equal(output, '200000\n');
  });
}
