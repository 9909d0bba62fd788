import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VITE, viteApp } from './apps';
import { openApp, ServedApp } from './served-app';

test('under pnpm, an ES module arrives by hot update, and CommonJS by a reload', async (t) => {
  const terminal = await openApp('pnpm-vite', viteApp());
  // As `pnpm dev` sets it. Vite chooses by it which file to hash.
  terminal.env.npm_config_user_agent = 'pnpm/10';
  const app = await ServedApp.start(t, terminal, VITE);
  await t.test('ES module', async (t) => assert.ok(await app.followsLink(t, [], { hasHooks: true })));
  await t.test('CommonJS', async (t) =>
    assert.equal(await app.followsLink(t, [], { isCommonJs: true, hasHooks: true }), false),
  );
});
