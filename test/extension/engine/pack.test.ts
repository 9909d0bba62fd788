import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { list } from 'tar';
import { installed } from '../../support/linked-app';
import type { Terminal } from '../../support/terminal';

const TARBALL = 'app/s-app-1.0.0.tgz';

function author(fields: object, files = {}) {
  const manifest = { name: '@s/app', version: '1.0.0', files: ['*.js'], ...fields };
  return installed(undefined, {
    'app/package.json': manifest,
    'app/index.js': "module.exports = require('lib');",
    ...files,
  });
}

function packedFiles(terminal: Terminal): string[] {
  const files: string[] = [];
  list({
    file: terminal.path(TARBALL),
    sync: true,
    onReadEntry: ({ path }) => files.push(path.replace('package/', '')),
  });
  return files.sort();
}

test("the tarball is npm's, byte for byte, after the same scripts", async () => {
  const log = (event: string) => [event, `node -e "fs.appendFileSync('events.js', '${event} ')"`];
  const scripts = Object.fromEntries(['prepack', 'prepare', 'postpack'].map(log));
  const terminal = await author({
    dependencies: { user: '1' },
    bundleDependencies: ['user'],
    bin: 'index.js',
    scripts,
  });
  const packWith = async (tool: 'npm' | 'lockstep') => {
    terminal.remove('app/events.js');
    assert.match((await terminal[tool]('pack')).stdout, /(^|\n)s-app-1\.0\.0\.tgz\n$/);
    return [terminal.read('app/events.js'), fs.readFileSync(terminal.path(TARBALL))];
  };
  assert.deepEqual(await packWith('lockstep'), await packWith('npm'));
  assert.ok(packedFiles(terminal).includes('node_modules/lib/index.js'));
});

for (const flags of [[], ['--sync']]) {
  test(`pack and publish refuse a bundled link, even an indirect one (${flags})`, async () => {
    const terminal = await author({ dependencies: { user: '1' }, bundleDependencies: true });
    await terminal.lockstep('link', '../lib', ...flags);
    assert.ok((await terminal.findings()).includes('link-bundled'));
    for (const command of ['pack', 'publish']) {
      await terminal.refuses([command], /lib is bundled and linked to \.\.\/lib/);
    }
    assert.deepEqual(terminal.registry.uploads, []);
  });
}

test('a link that is not bundled is no obstacle, and stays out', async () => {
  const terminal = await author({ dependencies: { lib: '1' } });
  await terminal.lockstep('link', '../lib', '--sync');
  assert.doesNotMatch((await terminal.lockstep('pack', '--bundle-modified')).stderr, /edited/);
  assert.deepEqual(packedFiles(terminal), ['index.js', 'package.json']);
});

for (const flags of [[], ['--hard-links']]) {
  test(`an edited dependency is named, and --bundle-modified ships it (${flags})`, async () => {
    const terminal = await author({ dependencies: { lib: '1', other: '1' } });
    await terminal.lockstep('ci', ...flags);
    terminal.write({ 'app/node_modules/lib/index.js': "module.exports = 'patched';" });
    const manifest = terminal.read('app/package.json');

    assert.match((await terminal.lockstep('pack')).stderr, /The files of lib were edited.*--bundle-modified/);
    assert.deepEqual(packedFiles(terminal), ['index.js', 'package.json']);
    await terminal.lockstep('publish', '--bundle-modified');
    assert.equal(terminal.read('app/package.json'), manifest);

    terminal.write({ 'user/package.json': {} });
    terminal.cwd = 'user';
    await terminal.npm('install', '@s/app');
    assert.equal(await terminal.require('@s/app'), 'patched');
  });
}

describe('publish', () => {
  test('sends the token, follows publishConfig unless a flag overrules it, and never repeats a version', async () => {
    const terminal = await author({ publishConfig: { tag: 'next' } });
    assert.match(
      (await terminal.lockstep('publish', '--dry-run')).stdout,
      /Would publish @s\/app@1\.0\.0 as next/,
    );
    assert.equal(terminal.registry.uploads.length, 0);
    await terminal.lockstep('publish', '--tag', 'beta');
    assert.deepEqual(terminal.registry.uploads[0]?.['dist-tags'], { beta: '1.0.0' });
    await terminal.refuses(['publish'], /published already/);
  });

  test('says why it will not', async () => {
    const terminal = await author({});
    terminal.registry.publish({ name: '@s/app', version: '2.0.0' });
    for (const [fields, message] of [
      [{ private: true }, /is private/],
      [{ version: 'one' }, /version "one", which is not valid/],
      [{ version: '3.0.0-rc.1' }, /A prerelease would become the latest/],
      [{}, /although 2\.0\.0 is published/],
    ] as const) {
      terminal.write({ 'app/package.json': { name: '@s/app', version: '1.0.0', ...fields } });
      await terminal.refuses(['publish'], message);
    }
    terminal.registry.token = 'another';
    assert.doesNotMatch((await terminal.refuses(['publish'], /refused access \(401\)/)).stderr, /secret/);
  });
});
