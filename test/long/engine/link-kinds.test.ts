// Commands, registered names, and links that a lock suggests.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { installed, RECORDS, source, tracked } from '../../support/linked-app';

describe('commands', () => {
  const script = (text: string) => `#!/usr/bin/env node\nconsole.log('${text}');\n`;
  const published = {
    name: 'cli',
    version: '1.0.0',
    bin: { kept: 'old.js', dropped: 'old.js' },
    files: { 'old.js': script('published') },
  };
  const scripts = { kept: 'kept', added: 'added' };
  const files = {
    'app/package.json': { dependencies: { cli: '1' }, scripts },
    ...source('cli', {
      name: 'cli',
      bin: { kept: 'built.js', added: 'plain.js', '../../escape': '../lib/index.js' },
    }),
    'cli/built.js': script('built').replaceAll('\n', '\r\n'),
    'cli/plain.js': script('plain'),
  };

  for (const flags of [[], ['--sync']]) {
    test(`follow a link and come back, and no mode or byte changes in the folder (${flags})`, async () => {
      const terminal = await installed(
        undefined,
        { ...files, ...(flags.length > 0 && { 'cli/built.js': script('built') }) },
        [published],
      );
      fs.chmodSync(terminal.path('cli/plain.js'), 0o755);
      const [before, folder] = [terminal.snapshot(), terminal.snapshot('cli')];
      const run = async (name: string) => (await terminal.npm('run', '--silent', name)).stdout.trim();

      await terminal.lockstep('link', '../cli', ...flags);
      await terminal.lockstep('ci');
      assert.deepEqual([await run('kept'), await run('added')], ['built', 'plain']);
      assert.ok(!terminal.exists('app/node_modules/.bin/dropped') && !terminal.exists('app/escape'));
      assert.deepEqual(terminal.snapshot('cli'), folder);

      await terminal.lockstep('unlink');
      assert.deepEqual(terminal.snapshot(), before);
    });
  }

  test("another package's command is left to it", async () => {
    const terminal = await installed(
      undefined,
      { ...files, ...source('lib', { name: 'lib', bin: { kept: 'index.js' } }) },
      [published],
    );
    await terminal.lockstep('link', '../lib');
    assert.match((await terminal.npm('run', 'kept')).stdout, /published/);
  });
});

describe('registered links', () => {
  test('are found by name, whether we or npm registered them, and npm finds ours', async () => {
    const terminal = await installed({ lib: '1', '@s/a': '1' }, source('a', { name: '@s/a' }));
    await terminal.refuses(['link', 'lib'], /neither a package's folder here nor a registered name/);
    const folders = [terminal.snapshot('a'), tracked(terminal)];
    assert.match(
      (await terminal.within('a', () => terminal.lockstep('link', '--register'))).stdout,
      /lockstep link @s\/a/,
    );
    await terminal.within('lib', () => terminal.npm('link'));

    assert.equal((await terminal.lockstep('link', '@s/a')).stdout, 'Linked @s/a -> ../a\n');
    assert.equal((await terminal.lockstep('link', 'lib')).stdout, 'Linked lib -> ../lib\n');
    assert.deepEqual([terminal.snapshot('a'), tracked(terminal)], folders);
    await terminal.lockstep('unlink');
    await terminal.npm('link', '@s/a');
    assert.equal(await terminal.require('@s/a'), 'local');
  });

  test('never replace a package that is installed globally', async () => {
    const terminal = await installed();
    await terminal.npm('install', '--global', 'lib');
    await terminal.refuses(['link', 'lib'], /nor a registered name/);
    await terminal.within('lib', () => terminal.refuses(['link', '--register'], /lib is installed globally/));
  });

  test('wrong usage exits with 2', async () => {
    const terminal = await installed();
    for (const words of [[], ['.'], ['--sync'], ['--list', '../lib'], ['--register', '--restore']]) {
      const { status, stderr } = await terminal.attempt('link', ...words);
      assert.equal(status, 2, words.join(' '));
      assert.match(stderr, /Usage: lockstep link/);
    }
  });
});

for (const version of [1, 3]) {
  test(`--resolve-links follows the link fields of a version ${version} lock, which a plain install keeps and ignores`, async () => {
    const terminal = await installed({ lib: '1', other: '1' });
    await terminal.npm('install', `--lockfile-version=${version}`);
    const lock = terminal.readJson('app/package-lock.json');
    const entry = (json: typeof lock, name: string) =>
      json.packages?.[`node_modules/${name}`] ?? json.dependencies[name];
    entry(lock, 'lib').link = '../lib';
    entry(lock, 'other').link = '../absent';
    terminal.write({ 'app/package-lock.json': lock });
    terminal.remove('app/node_modules');

    await terminal.lockstep('install', 'tool');
    assert.equal(await terminal.require('lib'), 'lib@1.0.0');
    assert.equal(entry(terminal.readJson('app/package-lock.json'), 'lib').link, '../lib');

    const before = tracked(terminal);
    const { stderr } = await terminal.lockstep('install', '--resolve-links');
    assert.match(stderr, /\.\.\/lib has lib 1\.1\.0, but the lockfile has 1\.0\.0/);
    assert.match(stderr, /link from other to \.\.\/absent was not made/);
    assert.deepEqual(terminal.readJson(RECORDS), { links: { lib: '../lib' } });
    assert.deepEqual(
      [await terminal.require('lib'), await terminal.require('other')],
      ['local', 'other@1.0.0'],
    );
    assert.deepEqual(tracked(terminal), before);
  });
}
