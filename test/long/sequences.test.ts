// Seeded projects, and sequences of commands on them, beside the real npm.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { COMMAND, compareSequences, PACKAGES } from '../support/generated/generated-sequences';
import { v1 } from '../support/registry';
import { Terminal } from '../support/terminal';

test(
  'the same files, modes, symlinks, commands, script order and lock as npm',
  { skip: process.platform === 'win32' && 'its scripts need sh' },
  async () => compareSequences(await Terminal.open({}, PACKAGES)),
);

test('an alias in a version 1 lock gets its commands, although npm looks for those under the wrong name', async () => {
  const terminal = await Terminal.open(
    { 'app/package.json': { dependencies: { renamed: 'npm:tool@1' } }, 'app/.npmrc': 'lockfile-version=1' },
    [v1('tool', { bin: { tool: 'cli.js' }, files: COMMAND })],
  );
  await terminal.npm('install', '--package-lock-only');
  await terminal.lockstep('ci');
  assert.ok(terminal.exists('app/node_modules/.bin/tool'));
});
