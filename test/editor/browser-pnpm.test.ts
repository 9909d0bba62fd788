// A real pnpm monorepo in real VS Code.
import assert from 'node:assert/strict';
import { after, before, describe } from 'node:test';
import { MANAGERS } from '../other-managers/managers';
import { installedBy, LINKED, loaded } from '../other-managers/monorepo';
import { eventually } from '../support/eventually';
import type { Terminal } from '../support/terminal';
import { PLAIN_SHELL, VSIX } from './profile';
import { Workbench } from './workbench';

describe('a pnpm monorepo', () => {
  let app: Terminal;
  let workbench: Workbench;
  const step = Workbench.step(() => workbench);
  const tracked = () => ['package.json', 'pnpm-lock.yaml'].map((file) => app.read(`app/${file}`));

  before(async () => {
    app = await installedBy(MANAGERS['pnpm 12']!, {
      files: {
        'app/pnpm-workspace.yaml': 'packages:\n  - packages/*\ncatalog:\n  other: ^1.0.0\n',
        'app/packages/site/package.json': {
          name: 'site',
          dependencies: { web: 'workspace:*', other: 'catalog:' },
        },
      },
    });
    app.registry.publish({ name: '@s/a', version: '1.1.0' }, { name: 'other', version: '2.0.0' });
    const settings = { ...PLAIN_SHELL, 'terminal.integrated.automationProfile.linux': { path: '/bin/sh' } };
    workbench = await Workbench.start({ vsix: VSIX, env: app.env, settings });
    await workbench.open(app.path('app'));
    await workbench.showSidebar();
  });
  after(() => workbench?.stop());

  step('the picker makes a synced link, which the editor keeps current', async () => {
    const before = tracked();
    await workbench.onRow('site → workspace:packages/site', (row) =>
      row.locator('.monaco-tl-twistie').click({ timeout: 5000 }),
    );
    await workbench.row('other@1.0.0 from catalog:').waitFor();
    await workbench.runCommand('Lockstep: Link local package');
    await workbench.pick(/^package +lib|^lib/);
    await workbench.pick('Every copy');
    await workbench.row('lib@1.0.0 → ../lib').waitFor();
    await workbench.notification('This is a synced link, because pnpm').waitFor();
    await workbench.status(/1 link/).waitFor();
    await workbench.screenshot('pnpm-linked');
    assert.equal((await loaded(app))[1], LINKED);
    app.write({ 'lib/index.js': "module.exports = 'edited';" });
    await eventually(async () => assert.equal((await loaded(app))[1], 'edited'));
    assert.deepEqual(tracked(), before);
  });

  step('the link comes back after pnpm has wiped it', async () => {
    await workbench.typeInTerminal('rm -rf node_modules && pnpm install');
    await workbench.notification('Restored the link to lib').waitFor();
    assert.equal((await loaded(app))[1], 'edited');
    await workbench.runCommand('Notifications: Clear All Notifications');
  });

  step("Update in the Outdated panel runs pnpm, and a catalog's range is left to the user", async () => {
    await workbench.runCommand('Focus on Outdated View');
    await eventually(async () =>
      assert.equal((await workbench.outdatedRows())[0], '@s/a 1.0.0 1.1.0 minor 1.1.0 minor web'),
    );
    const row = (name: string) => workbench.outdatedPanel.locator('tbody tr', { hasText: name });
    await row('other').waitFor();
    assert.equal(await row('other').getByRole('button').count(), 0);
    await workbench.screenshot('pnpm-outdated');
    await row('@s/a').getByRole('button').click();
    await workbench.page.locator('.xterm-rows', { hasText: '1.0.0 → 1.1.0' }).waitFor();
    await eventually(async () => assert.equal((await loaded(app))[4], '@s/a@1.1.0'));
    await workbench.screenshot('pnpm-update');
  });

  step('what is typed reaches pnpm as text, or not at all', async () => {
    const add = async (typed: string) => {
      await workbench.runCommand('Lockstep: Add dependency');
      await workbench.pick(/^app/);
      await workbench.answer('Names, paths or URLs', typed);
      await workbench.pick(/^dependencies/);
    };
    await add('"tool@>=1.0.0 <2"');
    await workbench.row('tool@1.0.0').waitFor();
    assert.ok(!app.exists('app/=1.0.0'));
    await add("x';touch${IFS}harm;'");
    await workbench.notification('has a character that a shell would act on').waitFor();
    assert.ok(!app.exists('app/harm'));
    await workbench.runCommand('Notifications: Clear All Notifications');
  });

  step('unlinking brings the published packages back', async () => {
    await workbench.clickOnRow('lib@1.0.0 → ../lib', 'Unlink');
    await workbench.row(/^lib@1\.0\.0$/).waitFor();
    await workbench.screenshot('pnpm-unlinked');
    assert.deepEqual((await loaded(app)).slice(0, 3), ['lib@1.0.0', 'lib@2.0.0', 'lib@2.0.0']);
  });
});
