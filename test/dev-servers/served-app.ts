// An app under a real dev server, with one Chromium tab open on it, and a library beside it to link.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import type { TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium, type Page } from 'playwright-core';
import { requireChromium } from '../editor/support/set-up';
import { OFFLINE_FLAGS } from '../editor/support/workbench';
import { eventually } from '../support/eventually';
import type { FileContents } from '../support/scratch';
import type { Running } from '../support/shell';
import { Terminal } from '../support/terminal';
import { startWatching } from '../support/watching';
import { ensureTemplate, type Template } from './templates';

export interface LibraryShape {
  isCommonJs?: boolean;
  /** It then needs the app's React, which only a synced link gives it. */
  hasHooks?: boolean;
}

/** With the version of the published one, which is what the tools' caches go by. */
export function library(label: string, { isCommonJs, hasHooks }: LibraryShape = {}): FileContents {
  const load = (name: string, from: string) =>
    isCommonJs ? `const ${name} = require('${from}');` : `import ${name} from '${from}';`;
  const body = `function Badge() { ${hasHooks ? 'React.useState();' : ''} return same('${label}'); }`;
  return {
    'ui/package.json': {
      name: 'ui',
      version: '1.0.0',
      type: isCommonJs ? 'commonjs' : 'module',
      main: 'dist/index.js',
      dependencies: { same: '1' },
      peerDependencies: hasHooks ? { react: '*' } : {},
    },
    'ui/node_modules/same/package.json': { name: 'same', version: '1.0.0' },
    'ui/node_modules/same/index.js': 'module.exports = (text) => text;',
    'ui/dist/index.js': [
      "'use client';",
      hasHooks ? load('React', 'react') : '',
      load('same', 'same'),
      `${isCommonJs ? 'exports.Badge =' : 'export'} ${body}`,
    ].join('\n'),
  };
}

export async function openApp(template: Template, files: FileContents): Promise<Terminal> {
  const terminal = await Terminal.open({});
  fs.cpSync(ensureTemplate(template), terminal.path('app'), { recursive: true, verbatimSymlinks: true });
  terminal.write({ 'app/.gitignore': 'node_modules\n.next\ndist\n*.local\n', ...files });
  Object.assign(terminal.env, { NEXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1' });
  await terminal.git('init');
  await terminal.git('add', '.');
  return terminal;
}

export class ServedApp {
  private server?: Running;

  private constructor(
    readonly terminal: Terminal,
    readonly page: Page,
    private readonly port: number,
    private readonly command: string[],
  ) {}

  /** `command` is a file in node_modules and its arguments. The port is added. */
  static async start(t: TestContext, terminal: Terminal, command: string[]): Promise<ServedApp> {
    const browser = await chromium.launch({ executablePath: requireChromium(), args: OFFLINE_FLAGS });
    const app = new ServedApp(terminal, await browser.newPage(), await findFreePort(), command);
    t.after(() => Promise.all([browser.close(), app.stopServer()]));
    await app.showsAfterRestart('published');
    return app;
  }

  /** Without any help from us. */
  async shows(text: string): Promise<void> {
    await eventually(async () =>
      assert.equal(await this.page.locator('#out').textContent({ timeout: 1000 }), text),
    );
    // A page that has just reloaded is still connecting to the server, and would miss the next update.
    await sleep(1500);
  }

  /** The browser keeps its cache. */
  async showsAfterRestart(text: string): Promise<void> {
    await this.page.goto('about:blank');
    await this.stopServer();
    const [file, ...words] = this.command;
    this.server = this.terminal.spawn(process.execPath, [
      `node_modules/${file}`,
      ...words,
      '--port',
      String(this.port),
    ]);
    const { printed } = this.server;
    // An open port proves nothing: Vite tries the port, and closes it, before it serves on it.
    const address = `http://127.0.0.1:${this.port}`;
    await eventually(() =>
      assert.ok(printed().includes(address), `It has not announced ${address}:\n${printed()}`),
    );
    // The browser asks only once: on a busy machine, each retry would be interrupted by the one before it.
    await this.page.goto(address, { waitUntil: 'commit', timeout: 90_000 });
    await this.page.waitForLoadState('load', { timeout: 90_000 });
    await this.shows(text);
  }

  /** Links, edits twice and unlinks, and sees each in the open tab and after a restart. Returns whether the edits came without a reload. */
  async followsLink(t: TestContext, flags: string[], shape?: LibraryShape): Promise<boolean> {
    const { terminal, page } = this;
    const status = async () => (await terminal.git('status', '--short')).stdout;
    const before = await status();
    const run = async (words: string[], text: string) => {
      const { stderr } = await terminal.lockstep(...words);
      await (/[Rr]estart .*to load the change/.test(stderr)
        ? this.showsAfterRestart(text)
        : this.shows(text));
    };
    terminal.write(library('linked', shape));
    await run(['link', '../ui', ...flags], 'linked');
    await startWatching(t, terminal);
    await this.shows('linked');

    await page.evaluate('window.isSameDocument = true');
    for (const label of ['first edit', 'second edit']) {
      terminal.write({ 'ui/dist/index.js': library(label, shape)['ui/dist/index.js']! });
      await this.shows(label);
    }
    const wasHot = (await page.evaluate('window.isSameDocument')) === true;
    await this.showsAfterRestart('second edit');
    assert.equal(await status(), before);

    await run(['unlink'], 'published');
    await this.showsAfterRestart('published');
    assert.ok(!terminal.exists('app/.lockstep'));
    return wasHot;
  }

  private async stopServer(): Promise<void> {
    if (!this.server) return;
    const { child, outcome } = this.server;
    // As Ctrl-C does, so that it saves its cache.
    process.kill(process.platform === 'win32' ? child.pid! : -child.pid!, 'SIGINT');
    await outcome;
    this.server = undefined;
  }
}

async function findFreePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
