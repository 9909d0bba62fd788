// A link from source in real VS Code: the offer, a save, a squiggle in the clone, and a decline.
import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { eventually } from '../support/eventually';
import { startGitServer } from '../support/git-server';
import { appWithSource, published, repositoryOf, sourceOf, textOf } from '../support/source-library';
import type { Terminal } from '../support/terminal';
import { VSIX } from './support/profile';
import { Workbench } from './support/workbench';

let terminal: Terminal;
let workbench: Workbench;
const step = Workbench.step(() => workbench);
const runs = (text: string, name = 'lib') =>
  eventually(async () => assert.equal(await textOf(terminal, name), text));

before(async () => {
  const host = await startGitServer();
  const files = { ...repositoryOf('odd'), 'src/index.ts': 'export const text = TEXT;' };
  host.publish('acme/odd', [{ files, tags: ['v1.0.0'] }]);
  terminal = await appWithSource({
    packages: [published('lib'), published('odd', { repository: 'github:acme/odd' })],
    dependencies: { lib: '1', odd: '1' },
  });
  Object.assign(terminal.env, host.env);
  workbench = await Workbench.start({ vsix: VSIX, env: terminal.env });
  await workbench.open(terminal.path('app'));
  await workbench.showSidebar();
});
after(() => workbench.stop());

step('the question about building offers the source first, and a save arrives', async () => {
  await workbench.clickOnRow(/^lib/, 'Link to a local folder');
  await workbench.pick(/\.\.\/lib/);
  await workbench.page.getByRole('option', { name: /Install, build and watch/ }).waitFor();
  assert.match(await workbench.page.getByRole('option').first().innerText(), /^Link from source/);
  await workbench.screenshot('from-source-question');
  await workbench.pick(/Link from source/);
  await workbench.row(/^lib.* current/).waitFor();
  terminal.write({ 'lib/src/index.ts': sourceOf('edited') });
  await runs('edited');
  assert.equal(terminal.exists('ran'), false);
});

step("a syntax error is a squiggle in the clone's file until it is fixed", async () => {
  terminal.write({ 'lib/src/index.ts': '\nexport const text = 1 2;' });
  await workbench.row(/^lib.* failed/).waitFor();
  await workbench.runCommand('Problems: Focus on Problems View');
  const problem = workbench.page.getByRole('treeitem', {
    name: /does not get your edits of lib.*line 2 and character 23/,
  });
  await problem.click();
  await workbench.page.locator('.squiggly-warning').first().waitFor();
  await workbench.screenshot('from-source-failed');
  assert.equal(await textOf(terminal), 'edited');
  terminal.write({ 'lib/src/index.ts': sourceOf('fixed') });
  await runs('fixed');
  await problem.waitFor({ state: 'detached' });
  await workbench.row(/^lib/).getByText('current · from source').waitFor();
});

step('a decline gives its reason, and a button for the real build', async () => {
  await workbench.runCommand('Notifications: Clear All Notifications');
  await workbench.clickOnRow(/^odd/, 'Edit its source');
  const compile = workbench.page
    .locator('.monaco-dialog-box')
    .getByRole('button', { name: 'Clone and Link from Source' });
  await compile.waitFor();
  await workbench.screenshot('from-source-dialog');
  await compile.click();
  const build = workbench
    .notification(/odd cannot be linked from source: its source uses TEXT/)
    .getByRole('button', { name: 'Build and Watch' });
  await build.waitFor();
  await workbench.screenshot('from-source-declined');
  await build.click();
  await runs('really built', 'odd');
});
