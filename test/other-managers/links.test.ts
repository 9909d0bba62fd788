import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { eventually } from '../support/eventually';
import { filesOf, withFaultAtEachStep } from '../support/faults';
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

    test('a workspace that only another workspace uses cannot be linked', async () => {
      const terminal = await installedBy(manager, {
        files: {
          'app/packages/ui/package.json': { name: 'ui', version: '1.0.0' },
          'app/packages/api/package.json': {
            name: 'api',
            version: '1.0.0',
            dependencies: { ui: name === 'yarn 1' ? '1.0.0' : 'workspace:*' },
          },
          'ui/package.json': { name: 'ui', version: '1.0.0' },
        },
      });
      const before = terminal.snapshot();
      for (const words of [['../ui'], ['./packages/ui', '--sync']]) {
        await terminal.refuses(['link', ...words], /ui is a workspace or a local dependency here/, 'ui');
        assert.match((await terminal.lockstep('link', '--list')).stdout, /no development links/);
      }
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

for (const name of ['pnpm 10', 'pnpm 12', 'yarn 1', 'hoisted bun']) {
  test(`${name}: a watcher waits until the project's own scripts have ended`, async (t) => {
    const manager = MANAGERS[name]!;
    const terminal = await installedBy(manager);
    const { says } = await startWatching(t, terminal, '../lib');
    const postinstall = 'sleep 3 && node -p "require(\'lib\')" > ../seen';
    terminal.write({
      'app/package.json': { ...terminal.readJson('app/package.json'), scripts: { postinstall } },
    });
    terminal.remove('app/node_modules');
    await terminal.run(manager.command, 'install');
    await says(/Restored lib/);
    assert.equal(terminal.read('seen'), 'lib@1.0.0\n');
  });
}

test('a package that bun never updated, because the copy had the new version, is named at the unlink', async () => {
  const files = {
    'app/packages/web/package.json': { name: 'web' },
    'app/package.json': { name: 'app', dependencies: { lib: '1', peer: '1' } },
  };
  const terminal = await installedBy(MANAGERS['hoisted bun']!, { files });
  await terminal.lockstep('link', '../lib');
  await terminal.run('bun', 'add', 'lib@2');
  assert.match(
    (await terminal.lockstep('unlink')).stderr,
    /app needs lib@2, which bun did not install.* Run "bun install"/,
  );
  await terminal.run('bun', 'install');
  assert.equal(await terminal.require('lib'), 'lib@2.0.0');
});

test("what yarn 4 and a copy have nested in each other's folder goes back to its owner", async () => {
  for (const added of ['lib@2', 'tool@2']) {
    const terminal = await installedBy(MANAGERS['yarn 4']!);
    await terminal.lockstep('link', '../lib');
    await terminal.run('yarn', 'add', added);
    assert.doesNotMatch((await terminal.lockstep('unlink')).stderr, /warning/);
    assert.doesNotMatch((await terminal.lockstep('ls', '--all')).stdout, /invalid|missing/);
  }
});

test('the commands that pnpm 12 makes from a copy lead to the real package after the unlink', async () => {
  const terminal = await installedBy(MANAGERS['pnpm 12']!, { devTool: 'vite' });
  await terminal.lockstep('link', '../lib');
  await terminal.run('pnpm', 'add', '-w', 'lib@2');
  await terminal.lockstep('unlink');
  const commands = Object.keys(terminal.snapshot('app')).filter((file) => /\.bin\/./.test(file));
  assert.ok(commands.includes('node_modules/.bin/lib'));
  for (const command of commands) assert.doesNotMatch(terminal.read(`app/${command}`), /\.lockstep|extra/);
});

for (const words of [['link', '../a'], ['unlink']]) {
  test(`${words[0]} in an isolated layout: kill at each step`, async () => {
    const terminal = await installedBy(MANAGERS['isolated bun']!);
    const before = filesOf(terminal);
    await terminal.lockstep('link', '../a');
    if (words[0] === 'link') await terminal.lockstep('unlink');
    await withFaultAtEachStep(terminal, 'kill', words, async () => {
      await terminal.lockstep('unlink');
      assert.deepEqual(filesOf(terminal), before);
    });
  });
}
