import assert from 'node:assert/strict';
import { test, type TestContext } from 'node:test';
import { provideEsbuild } from '../support/esbuild';
import type { FileContents } from '../support/scratch';
import { startWatching } from '../support/watching';
import { NEXT, nextApp, VITE, viteApp } from './apps';
import { openApp, ServedApp } from './served-app';
import type { Template } from './templates';

const badge = (label: string) => ({
  'ui/src/index.ts': `export function Badge(): string { return '${label}'; }`,
});

async function followsSource(t: TestContext, template: Template, files: FileContents, command: string[]) {
  const manifest = { name: 'ui', version: '1.0.0', type: 'module' };
  const terminal = await openApp(template, { ...files, 'ui/package.json': manifest, ...badge('published') });
  terminal.editJson('app/package.json', (json) => (json.scripts = { dev: `${template} dev` }));
  provideEsbuild(terminal.env);
  await terminal.commit('ui');
  await terminal.within('ui', () => terminal.git('tag', 'v1.0.0'));
  const app = await ServedApp.start(t, terminal, command);
  terminal.write(badge('linked'));
  const { printed } = await startWatching(t, terminal, '../ui', '--source');
  assert.doesNotMatch(printed(), /restart/i);
  await app.shows('linked');
  for (const label of ['first edit', 'second edit']) {
    terminal.write(badge(label));
    await app.shows(label);
  }
  await terminal.lockstep('unlink');
  await app.shows('published');
}

test('an open Vite tab follows a link from source', (t) => followsSource(t, 'vite', viteApp(), VITE));

test('an open Next tab follows a link from source', (t) => followsSource(t, 'next', nextApp(), NEXT));
