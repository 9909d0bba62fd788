// A failure or a kill -9 at every change that a command makes to the disk. The next run has to recover.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FAULT_KINDS, filesOf, withFaultAtEachStep } from '../support/faults';
import { installed, source } from '../support/linked-app';
import type { Terminal } from '../support/terminal';

const withTwoCopies = () =>
  installed({ lib: '^1.0.0', user: '1' }, source('lib', { name: 'lib', bin: 'index.js' }), [
    { name: 'lib', version: '1.0.1', bin: { published: 'index.js' } },
  ]);
const isLinked = (terminal: Terminal) =>
  ['lib', 'user/node_modules/lib'].every((copy) =>
    terminal.read(`app/node_modules/${copy}/index.js`).includes('local'),
  );

for (const kind of FAULT_KINDS) {
  for (const flags of [[], ['--sync']]) {
    test(`link ${flags}: ${kind} at each step`, async () => {
      const terminal = await withTwoCopies();
      await terminal.registry.stop();
      const before = filesOf(terminal);
      await withFaultAtEachStep(terminal, kind, ['link', '../lib', ...flags], async ({ status }) => {
        if (kind === 'kill' || status === 0) await terminal.lockstep('unlink');
        assert.deepEqual(filesOf(terminal), before);
      });
      assert.ok(isLinked(terminal));
    });
  }

  test(`unlink: ${kind} at each step`, async () => {
    const terminal = await withTwoCopies();
    await terminal.registry.stop();
    const before = filesOf(terminal);
    await terminal.lockstep('link', '../lib', '^1.0.0');
    await terminal.lockstep('link', '../lib', '^2.0.0', '--sync');
    await withFaultAtEachStep(terminal, kind, ['unlink'], async () => {
      await terminal.lockstep('unlink');
      assert.deepEqual(filesOf(terminal), before);
    });
    assert.deepEqual(filesOf(terminal), before);
  });
}
