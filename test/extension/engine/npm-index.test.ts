// npm distrusts node_modules/.package-lock.json once a folder is 10 ms newer, and then makes locks without integrity.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { slowDown } from '../../support/faults';
import { installed, tracked } from '../../support/linked-app';

for (const commands of [
  ['link ../lib', 'unlink'],
  ['link ../lib --sync', 'install other', 'unlink'],
  ['link ../lib', 'uninstall lib user'],
  ['ci'],
  ['install held', 'approve-scripts held'],
]) {
  test(`on a busy machine, npm trusts its index after ${commands.join(', ')}`, async () => {
    const terminal = await installed({ lib: '^1.0.0', user: '1', tool: '1' }, {}, [
      { name: 'held', version: '1.0.0', scripts: { install: 'exit 0' } },
    ]);
    slowDown(terminal);
    for (const command of commands) await terminal.lockstep(...command.split(' '));
    const before = tracked(terminal);
    terminal.remove('app/package-lock.json');
    await terminal.npm('install');
    assert.deepEqual(tracked(terminal), before);
  });
}
