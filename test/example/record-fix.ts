// The README's first recording: from a bug in a dependency to a fix that a teammate installs.
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { startGitServer } from '../support/git-server';
import { makeTemporaryFolder, writeFiles } from '../support/scratch';
import { record, type Scene } from './recorder';
import { Shop } from './shop';

const SOURCES = {
  'src/price.ts': `export function price(cents: number) {
  return '$' + (cents / 100).toFixed(1);
}
`,
  'src/index.ts': `import { createElement } from 'react';
import { price } from './price';

export const Button = () => createElement('button', { style: { background: 'royalblue' } }, 'Pay ' + price(1990));
`,
};
const FIELDS = { main: 'dist/index.js', exports: './dist/index.js', repository: 'github:acme/ui' };
const MANIFEST = {
  name: '@acme/ui',
  version: '1.0.0',
  type: 'module',
  ...FIELDS,
  files: ['dist'],
  scripts: { build: 'esbuild src/index.ts --bundle --external:react --format=esm --outdir=dist' },
  peerDependencies: { react: '^19.0.0' },
  devDependencies: { esbuild: '*' },
};

async function play({ shop, workbench, tab, frame }: Scene): Promise<void> {
  const { page } = workbench;
  const shows = (text: string) => tab.getByText(text, { exact: true }).waitFor();
  const clearNotifications = () => workbench.runCommand('Notifications: Clear All Notifications');
  await shows('Pay $19.9');
  await frame('The price has lost a digit, and the bug is in @acme/ui', 3);

  await workbench.clickRow('@acme/ui@1.0.0', 'right');
  const edit = page.getByRole('menuitem', { name: 'Edit its source' });
  await frame('1. Edit its source', 2.5, edit);
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Clone and Link from Source' }).click();
  await workbench.row(/@acme\/ui.* current/).waitFor();
  await workbench.runCommand('View: Toggle Panel Visibility');
  await page.keyboard.press('F1');
  await page.locator('.quick-input-box input').fill(shop.path('ui/src/price.ts'));
  await workbench.pick('price.ts');
  await page.locator('.view-line').getByText('toFixed').waitFor();
  // TypeScript's own start shows a spinner.
  await sleep(8000);
  await frame('1. The app now runs a clone of your version, with nothing installed', 3);

  await clearNotifications();
  await page.locator('.view-line').getByText('toFixed').click();
  for (const key of ['End', 'ArrowLeft', 'ArrowLeft', 'Backspace', '2']) await page.keyboard.press(key);
  await frame('2. Fix it', 1.5);
  await page.keyboard.press('Control+s');
  await shows('Pay $19.90');
  await workbench.row(/@acme\/ui.* current/).waitFor();
  await frame('2. Save, and see it', 2.5);

  await workbench.chooseOnRow(/@acme\/ui.* current/, 'Vendor the fix');
  await page.getByRole('button', { name: 'Build and Vendor' }).click();
  await workbench.row(/^Apply$/).waitFor();
  await frame('3. Vendor the fix: its real build, with a preview', 3);
  await workbench.applyPreview();
  await workbench.row(/@acme\/ui@1\.0\.0 vendored/).waitFor();
  await shows('Pay $19.90');
  await frame('3. Commit the files', 2.5);

  await shop.commit('app');
  await clearNotifications();
  await workbench.runCommand('Terminal: Create New Terminal');
  await workbench.typeInTerminal(
    'git clone -q . ../teammate && cd ../teammate && npm ci -s && grep toFixed node_modules/@acme/ui/dist/index.js',
  );
  await page.locator('.xterm-rows', { hasText: 'toFixed(2)' }).waitFor();
  await sleep(1000);
  await frame('Teammates and CI get it from plain npm ci', 4);
}

async function main(): Promise<void> {
  const host = await startGitServer();
  const files = { 'package.json': MANIFEST, ...SOURCES, '.gitignore': 'dist\nnode_modules\n', '.npmrc': 'package-lock=false\n' };
  host.publish('acme/ui', [{ files, tags: ['v1.0.0'] }]);
  const folder = makeTemporaryFolder();
  writeFiles(folder, SOURCES);
  const options = { entryPoints: ['src/index.ts'], bundle: true, external: ['react'], absWorkingDir: folder };
  const built = buildSync({ ...options, format: 'esm', write: false }).outputFiles[0]!.text;
  const shop = await Shop.open([], { ...FIELDS, files: { 'dist/index.js': built } });
  shop.remove('ui');
  Object.assign(shop.env, host.env);
  await record('fix-a-dependency', shop, 'app/main.jsx', play);
}

void main();
