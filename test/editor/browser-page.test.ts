// The extension's own page and its manual, in real VS Code.
import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { eventually } from '../support/eventually';
import { makeTemporaryFolder } from '../support/scratch';
import { EXTENSION_ID, VSIX } from './support/profile';
import { Workbench } from './support/workbench';

let workbench: Workbench;
const step = Workbench.step(() => workbench);
const heading = (name: string) => workbench.tabPage.getByRole('heading', { name, exact: true });

before(async () => {
  workbench = await Workbench.start({ vsix: VSIX, env: process.env });
  await workbench.open(makeTemporaryFolder());
});
after(() => workbench.stop());

step('the page has no picture or link that VS Code has taken the address from', async () => {
  await workbench.runCommand('Extensions: Focus on Extensions View');
  await workbench.page.locator(`[data-extension-id="${EXTENSION_ID}"]`).first().click();
  await heading('Limits').waitFor();
  await workbench.screenshot('extension-page');
  const dead = workbench.tabPage.locator('img:not([src^="https:"]), a:not([href])');
  assert.deepEqual(await dead.evaluateAll((all) => all.map((each) => each.outerHTML)), []);
  assert.doesNotMatch(await workbench.tabPage.locator('body').innerText(), /npm run package/);
  await heading('Docs').scrollIntoViewIfNeeded();
  await workbench.screenshot('extension-page-end');
  await workbench.runCommand('View: Close All Editors');
});

step('"Open manual" shows the pictures, and leads to the pages', async () => {
  await workbench.runCommand('Lockstep: Open manual');
  await heading('Limits').waitFor();
  const pictures = workbench.tabPage.locator('img');
  await eventually(async () =>
    assert.deepEqual(
      await pictures.evaluateAll((all: HTMLImageElement[]) => all.map((each) => each.naturalWidth > 0)),
      Array(4).fill(true),
    ),
  );
  await workbench.screenshot('manual');
  await workbench.tabPage.getByRole('link', { name: 'Fixing a dependency' }).click();
  await heading('Fixing a dependency').waitFor();
});
