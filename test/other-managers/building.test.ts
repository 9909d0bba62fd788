// `link --build --watch`, where the project and the cloned monorepo are both another manager's.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually';
import { exporting, LIBRARY_PACKAGES, monorepo } from '../support/libraries';
import { startWatching } from '../support/watching';
import { MANAGERS, openWith } from './managers';

for (const [name, manager] of Object.entries(MANAGERS)) {
  test(`${name}: a fresh clone is installed, built, followed and unlinked`, async (t) => {
    const settings = Object.entries(manager.files ?? {}).map(([file, text]) => [
      file.replace(/^app/, 'mono'),
      text,
    ]);
    const terminal = await openWith(
      manager,
      {
        'app/package.json': { name: 'app', dependencies: { view: '1' } },
        ...monorepo(name === 'yarn 1' ? '^1.1.0' : 'workspace:^'),
        ...Object.fromEntries(settings),
        ...(manager.command === 'pnpm' && { 'mono/pnpm-workspace.yaml': 'packages: [packages/*]\n' }),
        'mono/.gitignore': 'node_modules\n.yarn\n',
      },
      LIBRARY_PACKAGES,
    );
    terminal.env.BUILD_LOG = terminal.path('builds');
    for (const folder of ['app', 'mono']) {
      await terminal.within(folder, () => terminal.run(manager.command, 'install'));
    }
    await terminal.commit('mono');
    await terminal.git('clone', '../mono', '../clone');

    const { outcome } = await startWatching(t, terminal, '../clone', '--build');
    assert.equal(await terminal.require('view'), 'local view,local core,local inner');
    assert.equal(terminal.read('builds'), 'core\ninner\nview\n');
    assert.equal((await terminal.git('-C', '../clone', 'status', '--short')).stdout, '');
    terminal.write({ 'clone/packages/core/src/index.js': exporting('edited') });
    await eventually(async () =>
      assert.equal(await terminal.require('view'), 'local view,edited,local inner'),
    );

    await terminal.lockstep('unlink', '../clone');
    assert.equal((await outcome).status, 0);
    assert.equal(await terminal.require('view'), 'view@1.0.0');
  });
}
