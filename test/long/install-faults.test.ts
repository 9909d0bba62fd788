// A failure or a kill -9 at every change that an install makes to the disk, while a link is in place.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { FAULT_KINDS, filesOf, withFaultAtEachStep } from '../support/faults';
import { installed, tracked } from '../support/linked-app';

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

for (const kind of FAULT_KINDS) {
  test(`unpacking and filling: ${kind} at each step leaves no half entry and no half package`, async () => {
    // Large enough to be written in several chunks.
    const files = { 'deep/file': randomBytes(200_000).toString('hex') };
    const tool = { name: 'tool', version: '2.0.0', dependencies: { lib: '2' }, files };
    const older = { name: 'tool', version: '1.5.0', dependencies: { lib: '2' } };
    // The new version goes around a nested package that stays.
    const terminal = await installed({ lib: '1', tool: '1.5.0' }, {}, [tool, older]);
    const before = filesOf(terminal);
    const recover = async ({ status }: { status: number | null }) => {
      assert.match((await terminal.lockstep('store', 'verify')).stdout, /all are pristine/);
      assert.notEqual(status, 0);
      if (kind === 'kill') await terminal.lockstep('install');
      assert.deepEqual(filesOf(terminal), before);
    };
    await withFaultAtEachStep(terminal, kind, ['install', 'tool@2'], recover, { isInThreads: true });
    assert.ok(terminal.exists('app/node_modules/tool/deep/file'));
    assert.ok(terminal.exists('app/node_modules/tool/node_modules/lib/index.js'));
  });
}
