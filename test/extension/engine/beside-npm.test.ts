// The same project, installed by npm and by Lockstep, has to come out the same.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runBesideNpm, writeTwice } from '../../support/beside-npm';
import { COMMON_KINDS, compareInstalls, needs, PACKAGES } from '../../support/generated/kinds-of-project';
import { v1 } from '../../support/registry';
import { Terminal } from '../../support/terminal';

for (const kind of COMMON_KINDS) {
  test(`${kind}: the same lock, files and modes, from a cold store and a warm one`, async () => {
    await compareInstalls(await Terminal.open({}, PACKAGES), kind);
  });
}

test('each change leaves the files that the same npm command does', async () => {
  const files = { ...needs({ a: '^1.0.0' }, { workspaces: ['w'] }), 'w/package.json': v1('w') };
  const terminal = await Terminal.open({}, PACKAGES);
  writeTwice(terminal, files);
  for (const command of [
    'install -D @s/tool',
    'install -O -E needs-a2',
    'install --workspace w plugin',
    'update --save',
    'ci --omit dev --omit optional',
    'uninstall a',
    'uninstall --workspace w plugin',
  ]) {
    assert.ok(await runBesideNpm(terminal, command.split(' ')));
    terminal.registry.publish({ name: 'a', version: '1.1.0' });
  }
});
