// Someone else writes at every step of an install, and after a kill at every step. What they wrote is never lost.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withFaultAtEachStep } from '../support/faults';
import { installed } from '../support/linked-app';

const withTool = () =>
  installed({ lib: '1', tool: '1' }, {}, [{ name: 'tool', version: '2.0.0', bin: 'index.js' }]);

for (const file of ['app/package.json', 'app/package-lock.json']) {
  test(`${file} is edited after each step of an install`, async () => {
    const terminal = await withTool();
    const statuses = new Set();
    const recover = async ({ status, stderr }) => {
      statuses.add(status);
      assert.equal(terminal.readJson(file).theirs, true);
      if (status !== 0) assert.match(stderr, /Something else changed/);
      // The install is either whole or undone.
      assert.equal(await terminal.require('tool'), status === 0 ? 'tool@2.0.0' : 'tool@1.0.0');
      assert.deepEqual(await terminal.findings(), []);
    };
    await withFaultAtEachStep(terminal, 'edit', ['install', 'tool@2'], recover, { edited: [file] });
    assert.deepEqual([...statuses].sort(), [0, 1]);
  });
}

test('npm repairs the project after a kill at each step, and the next command leaves it so', async () => {
  const terminal = await withTool();
  const packages = () =>
    Object.entries(terminal.snapshot('app')).filter(
      ([file, kind]) => kind !== 'folder' && !/\.lockstep/.test(file),
    );
  await withFaultAtEachStep(terminal, 'kill', ['install', 'tool@2'], async () => {
    await terminal.npm('install', 'tool@2', 'other');
    const repaired = packages();
    await terminal.lockstep('unlink');
    assert.deepEqual(packages(), repaired);
  });
});
