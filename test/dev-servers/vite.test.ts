import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VITE, viteApp } from './apps';
import { assertBuildsAreFresh } from './builds';
import { library, openApp, ServedApp } from './served-app';

test('a synced ES module arrives by hot update, and a symlink too', async (t) => {
  const app = await ServedApp.start(t, await openApp('vite', viteApp()), VITE);
  await t.test('synced', async (t) => assert.ok(await app.followsLink(t, ['--sync'], { hasHooks: true })));
  await t.test('symlink', async (t) => assert.ok(await app.followsLink(t, [])));
});

test('synced CommonJS arrives by a reload, even with no configuration to touch', async (t) => {
  const files = viteApp();
  delete files['app/vite.config.mjs'];
  const app = await ServedApp.start(t, await openApp('vite', files), VITE);
  assert.equal(await app.followsLink(t, ['--sync'], { isCommonJs: true, hasHooks: true }), false);
  assert.ok(!app.terminal.exists('app/.env.development.local'));
});

test('a symlink that only an installed package imports arrives by a reload', async (t) => {
  const app = await ServedApp.start(t, await openApp('vite', viteApp('wrapper')), VITE);
  assert.equal(await app.followsLink(t, []), false);
});

test('a production build is never stale', async () => {
  await assertBuildsAreFresh(await openApp('vite', viteApp()), ['node_modules/vite/bin/vite.js', 'build']);
});

test('tsc, vitest, jest and ESLint see the same files as before the link', async () => {
  const terminal = await openApp('vite', {
    ...viteApp(),
    'app/tsconfig.json': { compilerOptions: { strict: true, noEmit: true, module: 'preserve', types: [] } },
    'app/src/typed.ts': "import { Badge } from 'ui';\nexport const text: string = Badge();\n",
    'app/eslint.config.mjs': "export default [{ rules: { 'no-debugger': 'error' } }];\n",
    'app/one.test.js': "test('one', () => {});\n",
    'app/two.vitest.mjs':
      "import { test } from 'vitest';\nimport { Badge } from 'ui';\ntest('two', () => console.log('Got', Badge()));\n",
    'app/vitest.config.mjs': "export default { test: { include: ['**/*.vitest.mjs'] } };\n",
  });
  const run = async (...words: string[]) =>
    (await terminal.run(process.execPath, `node_modules/${words.shift()}`, ...words)).stdout;
  const verdicts = async () => [
    await run('typescript/bin/tsc'),
    JSON.parse(await run('eslint/bin/eslint.js', '--format', 'json')).map(({ filePath }) => filePath),
    await run('jest/bin/jest.js', '--listTests'),
    await run('vitest/vitest.mjs', 'list', '--filesOnly'),
  ];
  const before = await verdicts();
  terminal.write({
    ...library('linked'),
    'ui/dist/index.d.ts': 'export const Badge: () => string;',
    'ui/dist/wrong.ts': 'export const wrong: number = "";',
    'ui/dist/shipped.test.js': 'debugger;',
    'ui/dist/shipped.vitest.mjs': 'debugger;',
  });
  await terminal.lockstep('link', '../ui', '--sync');
  assert.deepEqual(await verdicts(), before);
  assert.match(await run('vitest/vitest.mjs', 'run'), /Got linked/);
});
