import assert from 'node:assert/strict';
import { test } from 'node:test';
import { WEBPACK, webpackApp } from './apps';
import { assertBuildsAreFresh } from './builds';
import { openApp, ServedApp } from './served-app';

test('edits arrive by hot update, with a disk cache', async (t) => {
  const app = await ServedApp.start(t, await openApp('webpack', webpackApp()), WEBPACK);
  await app.showsAfterRestart('published');
  await t.test('synced', async (t) => assert.ok(await app.followsLink(t, ['--sync'], { hasHooks: true })));
  await t.test('synced CommonJS', async (t) =>
    assert.ok(await app.followsLink(t, ['--sync'], { isCommonJs: true })),
  );
  await t.test('symlink', async (t) => assert.ok(await app.followsLink(t, [])));
});

test('a package that only an installed one imports arrives after the restart that is asked for', async (t) => {
  const app = await ServedApp.start(t, await openApp('webpack', webpackApp('wrapper')), WEBPACK);
  await app.showsAfterRestart('published');
  await t.test('synced', async (t) => assert.ok(await app.followsLink(t, ['--sync'])));
  await t.test('symlink', async (t) => assert.ok(await app.followsLink(t, [])));
});

test('a production build is never stale', async () => {
  await assertBuildsAreFresh(await openApp('webpack', webpackApp()), [
    'node_modules/webpack/bin/webpack.js',
    '--mode',
    'production',
  ]);
});
