// A link among its neighbours: other links, the folders that it depends on, npm, and the project's own scripts.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../support/eventually';
import { installed, source } from '../../support/linked-app';
import type { Terminal } from '../../support/terminal';
import { startWatching } from '../../support/watching';

const passingOn = (name: string) => `module.exports = require('${name}');`;
const loads = (terminal: Terminal, name: string, text: string) =>
  eventually(async () => assert.equal(await terminal.require(name), text));

for (const range of [[], ['^2.0.0']]) {
  test(`a linked package that needs another loads it, or a finding has the fix (${range})`, async () => {
    const terminal = await installed(
      { user: '1' },
      {
        ...source('user', { name: 'user', dependencies: { lib: '^2.0.0' } }),
        'user/index.js': passingOn('lib'),
      },
    );
    await terminal.lockstep('link', '../user');
    const { stderr } = await terminal.lockstep('link', '../lib', ...range);
    assert.match(
      stderr,
      /user loads a lib of its own, and not the one linked to \.\.\/lib.*link \.\.\/user with --sync/,
    );
    assert.equal(await terminal.require('user'), 'lib@2.0.0');
    assert.ok((await terminal.findings()).includes('link-needs-sync'));

    await terminal.lockstep('link', '../user', '--sync');
    assert.equal(await terminal.require('user'), 'local');
    assert.ok(!(await terminal.findings()).includes('link-needs-sync'));
    await terminal.lockstep('unlink', 'lib');
    assert.equal(await terminal.require('user'), 'lib@2.0.0');
  });
}

test("a synced copy of a monorepo's member follows its siblings, and dependencies that arrive later", async (t) => {
  const member = (dependencies: object) => source('mono/p/lib', { name: 'lib', dependencies });
  const terminal = await installed(undefined, {
    'mono/package.json': { workspaces: ['p/*'] },
    ...member({ core: '1' }),
    'mono/p/lib/index.js': passingOn('core'),
    ...source('mono/p/core', { name: 'core' }),
  });
  await terminal.within('mono', () => terminal.npm('install'));
  await startWatching(t, terminal, '../mono/p/lib', '--sync');
  assert.equal(await terminal.require('lib'), 'local');

  terminal.write({ 'mono/p/core/index.js': "module.exports = 'edited';" });
  await loads(terminal, 'lib', 'edited');
  terminal.write({
    'mono/p/core/index.js': passingOn('./new'),
    'mono/p/core/new.js': "module.exports = 'new';",
  });
  await loads(terminal, 'lib', 'new');

  // Declared first, and installed only after the watcher has seen that.
  terminal.write({ ...member({ core: '1', other: '1' }), 'mono/p/lib/index.js': passingOn('other') });
  await eventually(() => assert.match(terminal.read('app/node_modules/lib/package.json'), /other/));
  await terminal.within('mono', () => terminal.npm('install'));
  await loads(terminal, 'lib', 'other@1.0.0');

  terminal.registry.publish({ name: 'other', version: '1.1.0' });
  await terminal.within('mono', () => terminal.npm('update'));
  await loads(terminal, 'lib', 'other@1.1.0');
});

test('link --watch puts a symlink back after each run of npm, and not before its scripts have ended', async (t) => {
  const terminal = await installed(undefined, {
    'app/package.json': { dependencies: { lib: '^1.0.0' }, scripts: { postinstall: 'node slow.js' } },
    'app/slow.js': "setTimeout(() => require('fs').writeFileSync('../seen', require('lib')), 1500);",
  });
  await terminal.lockstep('link', '../lib');
  await startWatching(t, terminal);
  for (const command of ['ci', 'install']) {
    await terminal.npm(command);
    assert.equal(terminal.read('seen'), 'lib@1.0.0');
    await loads(terminal, 'lib', 'local');
  }
});

const PATCHING = {
  'app/package.json': { dependencies: { lib: '^1.0.0' }, scripts: { postinstall: 'node patch.js' } },
  'app/patch.js': `const fs = require('fs');
    for (const name of fs.readdirSync('node_modules').filter((each) => each[0] !== '.')) {
      const file = require.resolve(name);
      fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/= '(?!patched)/, "= 'patched "));
    }
    if (process.env.FAILS) process.exit(1);`,
};

for (const flags of [[], ['--sync']]) {
  test(`a script patches the real package and never the linked folder (${flags})`, async () => {
    const terminal = await installed(undefined, { ...PATCHING, ...source('fresh', { name: 'fresh' }) });
    await terminal.lockstep('link', '../lib', ...flags);
    await terminal.lockstep('link', '../fresh', ...flags);
    const sources = () => [terminal.snapshot('lib'), terminal.snapshot('fresh')];
    const before = sources();
    for (const [command, fails] of [
      ['ci', ''],
      ['install', ''],
      ['install', 'yes'],
    ]) {
      terminal.env.FAILS = fails;
      assert.equal((await terminal.attempt(command!)).status, fails ? 1 : 0);
      assert.deepEqual(sources(), before);
      assert.deepEqual([await terminal.require('lib'), await terminal.require('fresh')], ['local', 'local']);
    }
    await terminal.lockstep('unlink');
    assert.equal(await terminal.require('lib'), 'patched lib@1.0.0');
  });
}

test('a package that unlinking has to fetch comes back patched too', async () => {
  const terminal = await installed(undefined, PATCHING);
  await terminal.lockstep('link', '../lib');
  terminal.remove('app/node_modules/.lockstep/aside');
  await terminal.lockstep('unlink');
  assert.equal(await terminal.require('lib'), 'patched lib@1.0.0');
});
