import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { eventually } from '../support/eventually';
import { startWatching } from '../support/watching';
import { MANAGERS } from './managers';
import { installedBy, LINKED, loaded } from './monorepo';

const PUBLISHED = ['lib@1.0.0', 'lib@2.0.0', 'lib@2.0.0', 'lib@1.0.0', '@s/a@1.0.0'];

for (const [name, manager] of Object.entries(MANAGERS)) {
  describe(name, () => {
    for (const devTool of [undefined, 'vite', 'next'] as const) {
      test(`every use gets the link, and unlinking restores exactly what was there${devTool ? `, under ${devTool}` : ''}`, async () => {
        const terminal = await installedBy(manager, { devTool });
        const before = terminal.snapshot();
        assert.deepEqual(await loaded(terminal), PUBLISHED);

        const { stdout, stderr } = await terminal.lockstep('link', '../lib');
        assert.match(stdout, /^Linked lib -> \.\.\/lib \(synced\)/);
        assert.match(stderr, new RegExp(`This is a synced link, because ${manager.command} .*symlink`));
        assert.deepEqual(await loaded(terminal), [LINKED, LINKED, LINKED, LINKED, '@s/a@1.0.0']);
        assert.equal((await terminal.run('node_modules/.bin/extra')).stdout, 'extra\n');
        assert.deepEqual(await terminal.findings(), ['link-active', 'link-version-mismatch']);
        const tree = (await terminal.lockstep('ls', '--all')).stdout;
        assert.match(
          tree,
          /^├─┬ lib@1\.0\.0 -> \.\.\/lib synced linked version 2\.0\.0 is outside \^1\.0\.0$/m,
        );
        assert.match(tree, /^│ [├└]─. lib@2\.0\.0 -> \.\.\/lib synced/m);

        await terminal.lockstep('unlink');
        assert.deepEqual(terminal.snapshot(), before);
      });
    }

    test('a link can be for a range, for a package that is only needed indirectly, or for an undeclared one', async () => {
      const terminal = await installedBy(manager, {
        files: {
          'deep/package.json': { name: 'deep', version: '1.0.0' },
          'new/package.json': { name: 'new', version: '1.0.0' },
          'new/index.js': "module.exports = 'local new';",
        },
      });
      const before = terminal.snapshot();
      await terminal.lockstep('link', '../lib', '^2.0.0');
      assert.deepEqual(await loaded(terminal), ['lib@1.0.0', LINKED, LINKED, 'lib@1.0.0', '@s/a@1.0.0']);
      await terminal.lockstep('link', '../deep');
      assert.equal(terminal.exists('app/node_modules/deep'), 'app/node_modules/deep' in before);
      assert.match(
        (await terminal.lockstep('ls', 'deep')).stdout,
        /user@1\.0\.0\n.*deep@1\.0\.0 -> \.\.\/deep/,
      );
      assert.match(
        (await terminal.lockstep('link', '../new')).stderr,
        /Nothing in this project declares new/,
      );
      assert.equal(await terminal.require('new'), 'local new');
      assert.doesNotMatch((await terminal.lockstep('link', '--list')).stdout, /: /);
      await terminal.refuses(['link', '../lib', '^3.0.0'], /No copy of lib@\^3\.0\.0/);
      await terminal.lockstep('unlink');
      assert.deepEqual(terminal.snapshot(), before);
    });

    test('a watcher carries edits, and puts the link back after an install has wiped it', async (t) => {
      const terminal = await installedBy(manager);
      const { says } = await startWatching(t, terminal, '../lib');
      terminal.remove('app/node_modules');
      await terminal.run(manager.command, 'install');
      await says(/Restored lib/);
      await terminal.run(manager.command, ...manager.forcedInstall.split(' '));
      await terminal.run(manager.command, 'add', 'lib@2', ...(manager.inRoot?.add ?? []));
      await eventually(async () =>
        assert.deepEqual(new Set((await loaded(terminal)).slice(0, 4)), new Set([LINKED])),
      );
      terminal.write({ 'lib/index.js': "module.exports = 'edited';" });
      await eventually(async () =>
        assert.deepEqual(new Set((await loaded(terminal)).slice(0, 4)), new Set(['edited'])),
      );
    });
  });
}
