// `link --source` from end to end: its states, its refusals, and its life beside installs and real builds.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { ensureEsbuildTarballs } from '../support/esbuild';
import { eventually } from '../support/eventually';
import { startGitServer } from '../support/git-server';
import { v1 } from '../support/registry';
import {
  appWithSource,
  inFolder,
  published,
  repositoryOf,
  sourceOf,
  textOf,
} from '../support/source-library';
import type { Terminal } from '../support/terminal';
import { startWatching } from '../support/watching';

const stateOf = async (terminal: Terminal) =>
  JSON.parse((await terminal.lockstep('link', '--list', '--json')).stdout)[0]?.state;
const runs = (terminal: Terminal, text: string) =>
  eventually(async () => assert.equal(await textOf(terminal), text));

test('a name is cloned and linked with a fetched esbuild, and nothing of the clone runs or changes', async (t) => {
  const host = await startGitServer();
  host.publish('acme/lib', [{ files: repositoryOf('lib') as Record<string, string>, tags: ['v1.0.0'] }]);
  const packages = [published('lib', { repository: 'github:acme/lib' }), ...ensureEsbuildTarballs()];
  const terminal = await appWithSource({ files: {}, packages, hasEsbuild: false });
  Object.assign(terminal.env, host.env);

  const { says } = await startWatching(t, terminal, 'lib', '--clone', '--source');
  await says(/Fetched esbuild[^]*development build[^]*/);
  await says(/Linked lib -> \.\.\/lib \(from source\)/);
  assert.equal(
    (await terminal.within('lib', () => terminal.git('status', '--short', '--ignored'))).stdout,
    '',
  );
  terminal.write({
    'lib/src/index.ts': "export { text } from './new';",
    'lib/src/new.ts': sourceOf('edited'),
  });
  await runs(terminal, 'edited');
  assert.equal(terminal.read('app/node_modules/lib/dist/index.d.ts'), 'export const text: string;\n');
  assert.equal(terminal.exists('ran'), false);
});

test('without esbuild, or with another than the pinned one, it says so and names --build', async () => {
  const terminal = await appWithSource({ hasEsbuild: false });
  const words = ['link', '../lib', '--source'];
  await terminal.refuses([...words, '--offline'], /needs esbuild[^]*--build/);
  terminal.registry.publish(...ensureEsbuildTarballs().map(({ name, version }) => ({ name, version })));
  await terminal.refuses(words, /could not be fetched.*integrity[^]*--build/i);
});

test('the release is judged and the edits are applied, and each state is told', async (t) => {
  const terminal = await appWithSource();
  terminal.write({ 'lib/src/index.ts': `${sourceOf('edited')}export const added = 1;` });
  assert.match(
    (await terminal.lockstep('link', '../lib', '--source')).stderr,
    /exports added, which its published types lack/,
  );
  assert.deepEqual([await textOf(terminal), await stateOf(terminal)], ['edited', 'current']);

  terminal.write({ 'lib/src/index.ts': '\nexport const text = ;' });
  assert.match(
    (await terminal.lockstep('link', '--list')).stderr,
    /lockstep link \.\.\/lib --source --watch/,
  );
  assert.equal(await stateOf(terminal), 'behind');
  const { says, outcome } = await startWatching(t, terminal);
  await says(/Compiling failed at src\/index\.ts:2:21 in \.\.\/lib, so the app keeps the last good build/);
  assert.deepEqual([await textOf(terminal), await stateOf(terminal)], ['edited', 'failed']);
  assert.match(
    (await terminal.attempt('check', '--installed')).stdout,
    /lib\/src\/index\.ts:2:21.*link-stale/,
  );

  terminal.write({ 'lib/src/index.ts': sourceOf('fixed') });
  await runs(terminal, 'fixed');
  await says(/lib is current again/);
  await terminal.npm('ci');
  await runs(terminal, 'fixed');
  assert.match((await terminal.lockstep('unlink')).stdout, /again: lockstep link \.\.\/lib --source$/m);
  assert.equal(await textOf(terminal), 'released');
  assert.equal((await outcome).status, 0);
});

test('a decline changes nothing, not even a present link', async () => {
  const files = inFolder('lib', { ...repositoryOf('lib'), 'src/index.ts': 'export const text = TEXT;' });
  const terminal = await appWithSource({ files });
  const reason =
    /lib cannot be linked from source: its source uses TEXT.*\n.*lockstep link \.\.\/lib --build/;
  await terminal.refuses(['link', '../lib', '--source'], reason);
  await terminal.refuses(['link', '../lib', '--source', '--dry-run'], reason);
  await terminal.lockstep('link', '../lib', '--build');
  await terminal.refuses(['link', '--source'], reason);
  assert.deepEqual([await textOf(terminal), await stateOf(terminal)], ['really built', 'current']);
});

test('without the release commit the last one is judged, and edits that cannot be compiled are declined', async () => {
  const terminal = await appWithSource();
  await terminal.within('lib', () => terminal.git('tag', '--delete', 'v1.0.0'));
  await terminal.lockstep('link', '../lib', '--sync');
  terminal.write({ 'lib/src/index.ts': "import './look.css';", 'lib/src/look.css': '' });
  await terminal.refuses(['link', '../lib', '--source'], /look\.css needs another compiler[^]*--build/);
  terminal.write({ 'lib/src/index.ts': sourceOf('edited') });
  await terminal.lockstep('link', '../lib', '--source');
  assert.equal(await textOf(terminal), 'edited');
});

test('without any commit the working tree is judged, and without the package nothing is', async () => {
  const terminal = await appWithSource({ dependencies: { lib: '1' } });
  terminal.remove('lib/.git');
  await terminal.lockstep('link', '../lib', '--source');
  terminal.write({ 'lib/src/index.ts': sourceOf('edited') });
  await terminal.lockstep('link', '../lib', '--source');
  assert.equal(await textOf(terminal), 'edited');
  await terminal.lockstep('unlink');
  await terminal.refuses(['link', '../lib', '--source'], /no commit that is known to be 1\.0\.0/);
  terminal.editJson('lib/package.json', (json) => (json.version = '1.1.0'));
  await terminal.refuses(
    ['link', '../lib', '--source'],
    /the clone is at 1\.1\.0, and this project has 1\.0\.0/,
  );
  terminal.write(inFolder('other', repositoryOf('other')));
  await terminal.refuses(['link', '../other', '--source'], /does not have that installed/);
});

test('another app may build the same clone, and vendor ships only the real build', async () => {
  const terminal = await appWithSource();
  terminal.write({
    'lib/src/index.ts': sourceOf('edited'),
    'second/package.json': terminal.readJson('app/package.json'),
  });
  await terminal.lockstep('link', '../lib', '--source');
  await terminal.within('second', async () => {
    await terminal.lockstep('install');
    await terminal.lockstep('link', '../lib', '--build');
    assert.equal(await textOf(terminal), 'really built');
  });
  await terminal.lockstep('link', '--source');
  await terminal.lockstep('store', 'prune');
  assert.deepEqual([await textOf(terminal), await stateOf(terminal)], ['edited', 'current']);

  await terminal.refuses(['vendor'], /linked from source[^]*--build/);
  await terminal.lockstep('vendor', '--build');
  assert.equal(await textOf(terminal), 'really built');
  await terminal.lockstep('store', 'prune');
  const kept = fs.readdirSync(path.join(terminal.home, 'lockstep'), { recursive: true, encoding: 'utf8' });
  assert.deepEqual(
    kept.filter((file) => file.endsWith('recipe.json')),
    [],
  );
});

test('a vendored fix is carried on from source, and a failed real build leaves that link and its watcher', async (t) => {
  const build = `const fs = require('fs');
    if (fs.existsSync('../broken')) process.exit(1);
    fs.mkdirSync('dist', { recursive: true });
    fs.writeFileSync('dist/index.d.ts', '');
    fs.writeFileSync('dist/index.js', fs.readFileSync('src/index.ts', 'utf8').replace(/export const (\\w+): string/g, 'exports.$1'));`;
  const terminal = await appWithSource({
    files: inFolder('lib', { ...repositoryOf('lib'), 'build.js': build }),
  });
  const withExport = (text: string) => `${sourceOf(text)}export const added: string = 'by the fix';\n`;
  terminal.write({ 'lib/src/index.ts': withExport('first fix') });
  await terminal.lockstep('link', '../lib', '--source');
  await terminal.lockstep('vendor', '--build');

  terminal.write({ 'lib/src/index.ts': withExport('second fix'), broken: '' });
  await startWatching(t, terminal, '../lib', '--source');
  assert.equal(await textOf(terminal), 'second fix');
  await terminal.refuses(['vendor', '--build'], /the project keeps what it had/, 'app');
  terminal.write({ 'lib/src/index.ts': withExport('third fix') });
  await eventually(async () => assert.equal(await textOf(terminal), 'third fix'));
});

test("it keeps the published package's own version of a dependency, and fails on one that is not installed", async () => {
  const source = "import dep from 'dep';\nexport const text = dep;";
  const fields = { dependencies: { dep: '1' } };
  const terminal = await appWithSource({
    files: inFolder('lib', { ...repositoryOf('lib', fields), 'src/index.ts': source }),
    packages: [
      published('lib', { ...fields, files: { 'dist/index.js': "exports.text = require('dep');" } }),
      v1('dep'),
      { name: 'dep', version: '2.0.0' },
    ],
    dependencies: { lib: '1', dep: '2' },
  });
  await terminal.lockstep('link', '../lib', '--source');
  assert.equal(await textOf(terminal), 'dep@1.0.0');
  terminal.write({ 'lib/src/index.ts': source.replace("'dep'", "'absent'") });
  assert.match(
    (await terminal.attempt('link', '--source')).stderr,
    /imports absent, which this project has not installed/,
  );
  assert.deepEqual([await textOf(terminal), await stateOf(terminal)], ['dep@1.0.0', 'failed']);
  assert.equal(terminal.exists('lib/node_modules'), false);
});

test('a sibling stays published and an edit there is named, until the member needs it', async () => {
  const fields = { type: 'module', dependencies: { core: '1' } };
  const passing = (name: string) => `import { ${name} as found } from 'core';\nexport const text = found;`;
  const terminal = await appWithSource({
    files: {
      'lib/package.json': { private: true, workspaces: ['packages/*'] },
      ...inFolder('lib/packages/view', { ...repositoryOf('view', fields), 'src/index.ts': passing('text') }),
      ...inFolder('lib/packages/core', repositoryOf('core', { type: 'module' })),
    },
    packages: [
      published('view', { ...fields, files: { 'dist/index.js': passing('text') } }),
      published('core', { type: 'module', files: { 'dist/index.js': "export const text = 'released';" } }),
    ],
    dependencies: { view: '1' },
  });
  const imported = async () =>
    (
      await terminal.run(process.execPath, '-e', "import('view').then((m) => console.log(m.text))")
    ).stdout.trim();
  terminal.write({
    'lib/packages/core/src/index.ts': `${sourceOf('released')}export const added = 'unreleased';`,
  });
  const first = await terminal.lockstep('link', '../lib/packages/view', '--source');
  assert.match(first.stderr, /changes to packages\/core\/src\/index\.ts, since core stays the published one/);

  terminal.write({ 'lib/packages/view/src/index.ts': passing('added') });
  assert.match(
    (await terminal.lockstep('link', '../lib/packages/view', '--source')).stderr,
    /Also linking core/,
  );
  assert.equal(await imported(), 'unreleased');
  await terminal.lockstep('unlink', 'core');
  assert.equal(await stateOf(terminal), 'behind');
  await terminal.lockstep('link', '--source');
  assert.equal(await imported(), 'unreleased');
  assert.match((await terminal.lockstep('unlink', 'view')).stdout, /Unlinked core/);
  assert.equal(await imported(), 'released');
});
