// A failure or a kill -9 at every change that an install makes to the disk, while a link is in place.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FAULT_KINDS, filesOf, withFaultAtEachStep } from '../../support/faults';
import { installed, tracked } from '../../support/linked-app';

for (const kind of FAULT_KINDS) {
  for (const words of [['install', 'tool@2'], ['ci']]) {
    test(`${words.join(' ')}: ${kind} at each step`, async () => {
      const terminal = await installed({ lib: '1', tool: '1' }, {}, [
        { name: 'tool', version: '2.0.0', bin: 'index.js' },
      ]);
      await terminal.lockstep('link', '../lib');
      const [before, [manifest = '', lock = '']] = [filesOf(terminal), tracked(terminal)];

      await withFaultAtEachStep(terminal, kind, words, async ({ status }) => {
        for (const text of tracked(terminal)) assert.doesNotThrow(() => JSON.parse(text));
        if (kind === 'fail' && status !== 0) assert.deepEqual(filesOf(terminal), before);
        terminal.write({ 'app/package.json': manifest, 'app/package-lock.json': lock });
        await terminal.lockstep('install');
        assert.deepEqual(filesOf(terminal), before);
      });
    });
  }
}
