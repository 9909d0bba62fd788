import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../../support/eventually';
import { published, sourceOf, textOf } from '../../../support/source-library';
import type { Terminal } from '../../../support/terminal';
import { startWatching } from '../../../support/watching';
import writtenBy040 from './0.4.0.json';
import { CLONES, openTerminal } from './every-kind';
import { restore } from './fixture';

const loaded = (terminal: Terminal) =>
  Promise.all([...CLONES, 'other'].map((name) => textOf(terminal, name)));
const MINE = ['my compiled', 'my built', 'my fixed', 'local'];

for (const [version, written] of Object.entries({ '0.4.0': writtenBy040 })) {
  /** The registry is empty, so every package has to come from what the release stored. */
  const asReleased = async () => {
    const terminal = await openTerminal();
    for (const name of CLONES) await terminal.git('clone', `https://github.com/acme/${name}`, `../${name}`);
    restore(terminal, written);
    return terminal;
  };

  test(`the journal of ${version} is undone, its links are current, and its watcher's orders hold`, async (t) => {
    const terminal = await asReleased();
    assert.match(
      (await terminal.lockstep('link', '--restore')).stderr,
      /interrupted, so its changes were undone/,
    );
    const links = JSON.parse((await terminal.lockstep('link', '--list', '--json')).stdout);
    assert.deepEqual(links.map(({ name, state }) => `${name} ${state}`).sort(), [
      'built current',
      'compiled current',
      'other current',
    ]);

    await startWatching(t, terminal, ['--build']);
    terminal.write({ 'compiled/src/index.ts': sourceOf('one'), 'built/src/index.ts': sourceOf('two') });
    await eventually(async () =>
      assert.deepEqual(await loaded(terminal), ['one', 'two', 'my fixed', 'local']),
    );
    assert.equal(terminal.exists('compiled/dist'), false);
  });

  test(`the store, good builds and vendored files of ${version} bring everything back`, async () => {
    const terminal = await asReleased();
    for (const folder of ['app/node_modules', 'app/.lockstep', 'built/dist']) terminal.remove(folder);
    await terminal.lockstep('store', 'prune');
    await terminal.lockstep('ci');
    assert.deepEqual(await loaded(terminal), MINE);
  });

  test(`a fix that ${version} vendored can be carried on, and everything can be undone`, async () => {
    const terminal = await asReleased();
    await terminal.lockstep(
      'link',
      'fixed',
      '--clone',
      '--into',
      '../again',
      '--build-command',
      'node build.js',
    );
    assert.equal(terminal.read('again/src/index.ts'), sourceOf('my fixed'));

    await terminal.lockstep('unlink');
    terminal.registry.publish(published('fixed', { repository: 'github:acme/fixed' }));
    await terminal.lockstep('unvendor');
    assert.deepEqual(await loaded(terminal), Array(4).fill('released'));
    assert.equal(terminal.readJson('app/package.json').dependencies.fixed, '^1.0.0');
    assert.equal(terminal.exists('app/vendor'), false);
  });
}
