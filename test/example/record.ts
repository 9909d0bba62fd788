// `npm run record`: makes the README's recording from the packaged extension and real Vite. It needs ImageMagick.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { VSIX } from '../editor/support/profile';
import { Workbench } from '../editor/support/workbench';
import { makeTemporaryFolder, REPOSITORY } from '../support/scratch';
import { Shop } from './shop';

const EDITOR = { width: 880, height: 480 };
const TAB = { width: 280, height: 480 };
const SETTINGS = {
  'breadcrumbs.enabled': false,
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  'editor.occurrencesHighlight': 'off',
  'workbench.colorTheme': 'Dark Modern',
  'workbench.tips.enabled': false,
};

type Frame = (caption: string, seconds: number) => Promise<void>;

async function play(shop: Shop, workbench: Workbench, tab: Page, frame: Frame): Promise<void> {
  const { page } = workbench;
  await workbench.open(shop.path('app'), {
    payload: JSON.stringify([['openFile', `vscode-remote://${new URL(workbench.server.origin).host}${shop.path('ui/src/index.js')}`]]),
  });
  await workbench.showSidebar();
  await workbench.row('@acme/ui@1.0.0').waitFor();
  // Only now, so that the sidebar keeps its width.
  await page.setViewportSize(EDITOR);
  // The editor's own start-up shows spinners for a while.
  await sleep(10_000);
  await tab.getByText('From the registry').waitFor();
  await frame('The app runs the published @acme/ui. A fresh clone is in ../ui', 2.5);

  await workbench.clickOnRow('@acme/ui@1.0.0', 'Link to a local folder');
  await page.getByRole('option', { name: /\.\.\/ui/ }).waitFor();
  await frame('1. Link it', 1.5);
  await workbench.pick(/\.\.\/ui/);
  await page.getByRole('option', { name: /Install, build and watch/ }).waitFor();
  await frame('1. Link it', 1.5);
  await page.keyboard.press('Enter');
  await tab.getByText('From my folder').waitFor();
  await workbench.row(/@acme\/ui.* → \.\.\/ui/).waitFor();
  await frame('1. Link it. It is installed and built, and no tracked file changes', 2.5);

  await workbench.runCommand('Notifications: Clear All Notifications');
  await page.locator('.view-line').getByText('royalblue').dblclick();
  await frame('2. Edit it', 0.8);
  await page.keyboard.type('seagreen');
  await frame('2. Edit it', 1.2);
  await page.keyboard.press('Control+s');
  await tab.locator('button[style*="seagreen"]').waitFor();
  await frame('3. Save, and see it', 2.5);

  await workbench.runCommand('Terminal: Create New Terminal');
  await workbench.typeInTerminal('npm ci');
  await workbench.notification('Restored the link').waitFor();
  await sleep(3000);
  await tab.locator('button[style*="seagreen"]').waitFor();
  await frame('npm ci wipes the link, and it comes back by itself', 3.5);
}

/** With a build, and nothing installed. */
function makeFreshClone(shop: Shop): void {
  const build = 'esbuild src/index.js --format=esm --outdir=dist';
  shop.write({ 'ui/src/index.js': shop.read('ui/index.js') });
  shop.editJson('ui/package.json', (json) => {
    Object.assign(json, { main: 'dist/index.js', files: ['dist'], scripts: { build, watch: `${build} --watch` } });
    json.devDependencies.esbuild = '*';
  });
  for (const name of ['index.js', 'node_modules', 'package-lock.json']) shop.remove(`ui/${name}`);
}

async function record(): Promise<void> {
  const folder = makeTemporaryFolder();
  const convert = (...words: string[]) => execFileSync('convert', words, { cwd: folder });
  const shop = await Shop.open();
  makeFreshClone(shop);
  const tab = await shop.serve([], TAB);
  const workbench = await Workbench.start({ vsix: VSIX, env: shop.env, settings: SETTINGS });
  const frames: string[][] = [];
  try {
    await play(shop, workbench, tab, async (caption, seconds) => {
      await workbench.leaveRows();
      await sleep(700);
      await workbench.page.screenshot({ path: path.join(folder, 'editor.png') });
      await tab.screenshot({ path: path.join(folder, 'tab.png') });
      const file = `${frames.length}.png`;
      const banner = '-background #0b4f8a -fill white -gravity south -splice 0x44 -pointsize 22 -annotate +0+10';
      convert('editor.png', 'tab.png', '+append', '+repage', ...banner.split(' '), caption, file);
      frames.push(['-delay', String(seconds * 100), file]);
    });
  } finally {
    await workbench.stop();
    await shop.close();
  }
  convert(...frames.flat(), '+dither', '-layers', 'optimize', path.join(REPOSITORY, 'media/link-edit-see.gif'));
}

void record();
