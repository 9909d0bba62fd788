// A Vite app from the real registry, and beside it a checkout of the component library that it has installed.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { requireChromium } from '../editor/support/set-up';
import { OFFLINE_FLAGS } from '../editor/support/workbench';
import { eventually } from '../support/eventually';
import { startRegistry, type TestPackage } from '../support/registry';
import { makeTemporaryFolder } from '../support/scratch';
import { Shell, type Running } from '../support/shell';

const LIBRARY = { name: '@acme/ui', version: '1.0.0', type: 'module', main: 'index.js' };

export const buttonSource = (label: string, colour: string) => `import { createElement } from 'react';

const label = '${label}';
const style = { background: '${colour}' };

export const Button = () =>
  createElement('button', { style }, label);
`;

const APP = {
  'app/package.json': {
    name: 'shop',
    private: true,
    dependencies: { '@acme/ui': '^1.0.0', react: '^19.0.0', 'react-dom': '^19.0.0' },
    devDependencies: { '@vitejs/plugin-react': '^6.0.0', vite: '^8.0.0' },
  },
  'app/.gitignore': 'node_modules\n',
  'app/vite.config.mjs':
    "import react from '@vitejs/plugin-react';\nexport default { plugins: [react()] };\n",
  'app/index.html': `<style>
  body { margin: 0; font: 18px sans-serif; text-align: center; }
  button { padding: 16px 24px; border: 0; border-radius: 8px; color: white; font: inherit; }
</style>
<h1 style="margin: 130px 0 30px">Shop</h1>
<div id="root"></div>
<script type="module" src="/main.jsx"></script>
`,
  'app/main.jsx': `import { createRoot } from 'react-dom/client';
import { Button } from '@acme/ui';
createRoot(document.getElementById('root')).render(<Button />);
`,
};

export class Shop extends Shell {
  stopServing: () => unknown = () => {};
  private readonly toStop: (() => unknown)[] = [];

  /** `manager` is the command that installs both folders. `published` changes the library that the registry has. */
  static async open([manager = 'npm', ...words]: string[] = [], published: Partial<TestPackage> = {}): Promise<Shop> {
    const home = makeTemporaryFolder();
    // `npm link` does not make its own global folder.
    fs.mkdirSync(path.join(home, 'lib'));
    const shop = new Shop({ ...process.env, LOCKSTEP_HOME: home, npm_config_prefix: home,
 // npm's default. With a lock that has no addresses, its install can overlook a link.
 npm_config_omit_lockfile_registry_resolved: 'false', NO_COLOR: '1' });
    const peerDependencies = { react: '^19.0.0' };
    const files = { 'index.js': buttonSource('From the registry', 'gray') };
    const registry = await startRegistry([{ ...LIBRARY, peerDependencies, files, ...published }], 'http');
    shop.toStop.push(() => registry.stop());
    shop.write({
      ...APP,
      'app/.npmrc': `@acme:registry=${registry.url}\n${registry.tokenSetting}=${registry.token}\n`,
      'ui/package.json': { ...LIBRARY, peerDependencies, devDependencies: peerDependencies },
      'ui/index.js': buttonSource('From my folder', 'royalblue'),
    });
    await shop.within('ui', () => shop.run(manager, ...words, 'install'));
    await shop.run(manager, ...words, 'install');
    for (const command of ['init', 'add .', 'commit -m Start']) await shop.git(...command.split(' '));
    return shop;
  }

  /** Starts Vite, and returns a tab that is open on it. */
  async serve(flags: string[] = [], viewport?: { width: number; height: number }): Promise<Page> {
    const vite = ['node_modules/vite/bin/vite.js', '--host', '127.0.0.1', ...flags];
    const server = this.spawn(process.execPath, vite);
    this.keepRunning(server);
    const address = await eventually(() => /http:\S+/.exec(server.printed())?.[0] ?? assert.fail(server.printed()));
    const browser = await chromium.launch({ executablePath: requireChromium(), args: OFFLINE_FLAGS });
    this.stopServing = () => (server.child.kill(), Promise.all([server.outcome, browser.close()]));
    const page = await browser.newPage({ viewport });
    await page.goto(address);
    return page;
  }

  /** Until `close`. */
  keepRunning({ child, outcome }: Running): void {
    this.toStop.push(() => (child.kill(), outcome));
  }

  async close(): Promise<void> {
    await this.stopServing();
    for (const stop of this.toStop.reverse()) await stop();
  }
}
