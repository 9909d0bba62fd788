// The README's recording of "Link local package".
import { setTimeout as sleep } from 'node:timers/promises';
import { record, type Scene } from './recorder';
import { Shop } from './shop';

async function play({ workbench, tab, frame }: Scene): Promise<void> {
  const { page } = workbench;
  await tab.getByText('From the registry').waitFor();
  await frame('The app runs the published @acme/ui. A fresh clone is in ../ui', 2.5);

  await workbench.clickOnRow('@acme/ui@1.0.0', 'Link to a local folder');
  await page.getByRole('option', { name: /\.\.\/ui/ }).waitFor();
  await frame('1. Link it', 1.5);
  await workbench.pick(/\.\.\/ui/);
  await page.getByRole('option', { name: /Install, build and watch/ }).hover();
  await frame('1. Link it', 1.5);
  await workbench.pick(/Install, build and watch/);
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

void Shop.open().then((shop) => {
  makeFreshClone(shop);
  return record('link-edit-see', shop, 'ui/src/index.js', play);
});
