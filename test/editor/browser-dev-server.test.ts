// Link it, edit it, see it: real VS Code does the linking and the watching, beside real Vite in another browser.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VITE, viteApp } from '../dev-servers/apps';
import { library, openApp, ServedApp } from '../dev-servers/served-app';
import { PLAIN_SHELL, VSIX } from './profile';
import { Workbench } from './workbench';

// Stands in for a compiler in watch mode.
const BUILD = `const fs = require('fs');
const build = () => fs.cpSync('src', 'dist', { recursive: true });
build();
fs.watch('src', build);
console.log('building');`;

test('a library that has to be built is linked, built, edited and unlinked under a running Vite', async (t) => {
  const sourceOf = (label: string) => ({
    'ui/src/index.js': library(label, { isCommonJs: true })['ui/dist/index.js']!,
  });
  const terminal = await openApp('vite', {
    ...viteApp(),
    ...library('', { isCommonJs: true }),
    ...sourceOf('built'),
    'ui/build.js': BUILD,
  });
  terminal.remove('ui/dist');
  terminal.write({
    'ui/package.json': {
      ...terminal.readJson('ui/package.json'),
      files: ['dist'],
      scripts: { watch: 'node build.js' },
    },
  });
  const app = await ServedApp.start(t, terminal, VITE);
  const workbench = await Workbench.start({ vsix: VSIX, env: terminal.env, settings: PLAIN_SHELL });
  t.after(() => workbench.stop());
  await workbench.open(terminal.path('app'));
  await workbench.showSidebar();

  await workbench.clickOnRow(/^ui/, 'Link to a local folder');
  await workbench.pick(/\.\.\/ui/);
  const choices = workbench.page.locator('.quick-input-widget');
  await choices.getByPlaceholder(/ui is CommonJS, which Vite/).waitFor();
  assert.match(await choices.getByRole('option').first().innerText(), /Synced link/);
  await workbench.screenshot('dev-server-choice');
  await workbench.page.keyboard.press('Enter');

  const offer = workbench.notification(/ui is built from its source/);
  await offer.waitFor();
  await workbench.runCommand('Problems: Focus on Problems View');
  const unbuilt = workbench.page.getByText('has no dist/index.js yet');
  await unbuilt.waitFor();
  await workbench.screenshot('dev-server-unbuilt');
  await offer.getByRole('button', { name: 'Start Task' }).click();
  await workbench.page.locator('.xterm-rows', { hasText: 'building' }).waitFor();
  await workbench.screenshot('dev-server-task');
  await workbench.runCommand('Problems: Focus on Problems View');
  await workbench.page.getByText('ui is synced from').waitFor();
  await unbuilt.waitFor({ state: 'hidden' });
  await app.shows('built');

  terminal.write(sourceOf('edited'));
  await app.shows('edited');
  await workbench.clickOnRow(/^ui/, 'Unlink');
  await app.shows('published');

  await terminal.lockstep('link', '../ui', '--sync');
  await workbench.row(/ui.* → \.\.\/ui/).waitFor();
  terminal.write(sourceOf('again'));
  await app.shows('again');
  assert.equal(await offer.count(), 0);
});
