// A symlink has the version that it replaces, so a warm webpack cache would go on serving the published package.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually';
import { NEXT, nextApp } from './apps';
import { openApp, ServedApp } from './served-app';

const CACHE = 'app/.next/dev/cache/webpack';

async function startWithWarmCache(t, terminal) {
  const app = await ServedApp.start(t, terminal, [...NEXT, '--webpack']);
  for (const side of ['client', 'server']) {
    await eventually(() => assert.ok(terminal.exists(`${CACHE}/${side}-development/index.pack.gz`)));
  }
  return app;
}

test("under Next, a symlink reaches a file below any package.json, and the dev server's cache stays", async (t) => {
  const terminal = await openApp('next', {
    ...nextApp('../inner/index.js'),
    'app/inner/package.json': { type: 'module' },
    'app/inner/index.js': "export { Badge } from 'ui';",
  });
  await terminal.npm('uninstall', 'wrapper', '--offline', '--ignore-scripts');
  const app = await startWithWarmCache(t, terminal);
  terminal.write({ [`${CACHE}/witness`]: '' });
  await app.followsLink(t, []);
  assert.ok(terminal.exists(`${CACHE}/witness`));
});

test('under Next, a symlink reaches an installed package that imports it', async (t) => {
  const app = await startWithWarmCache(t, await openApp('next', nextApp('wrapper')));
  await app.followsLink(t, []);
});
