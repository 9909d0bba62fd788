// Faults that Arborist does not see by itself. An install fixes them, or says that it has not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { v1 } from '../../support/registry';
import type { FileContents } from '../../support/scratch';
import { Terminal } from '../../support/terminal';

const LOCK = 'app/package-lock.json';
const reexporting = (name: string) => ({ 'index.js': `module.exports = require('${name}');` });
const PACKAGES = [
  v1('lib'),
  { name: 'lib', version: '2.0.0' },
  v1('other'),
  v1('user', { dependencies: { lib: '^1.0.0' }, files: reexporting('lib') }),
  v1('outer', { dependencies: { user: '1' }, files: reexporting('user') }),
  v1('tool', { optionalDependencies: { 'tool-aix-ppc64': '1.0.0', 'tool-darwin-arm64': '1.0.0' } }),
  v1('tool-aix-ppc64', { os: ['aix'] }),
  v1('tool-darwin-arm64', { os: ['darwin'], cpu: ['arm64'] }),
];
const app = (dependencies: object, fields: object = {}) => ({
  'app/package.json': { name: 'app', dependencies, ...fields },
});
const monorepo = (dependencies: object, fields: object = {}) => ({
  ...app({}, { workspaces: ['p/*'], ...fields }),
  'app/p/api/package.json': v1('api', { dependencies }),
});

async function installed(files: FileContents) {
  const terminal = await Terminal.open(files, PACKAGES);
  await terminal.lockstep('install');
  return terminal;
}

function editLock(terminal: Terminal, edit: (packages) => unknown) {
  const lock = terminal.readJson(LOCK);
  edit(lock.packages);
  terminal.write({ [LOCK]: lock });
}

async function assertFixes(terminal: Terminal, message: RegExp, ci = 'npm') {
  assert.match(
    (await terminal.lockstep('install')).stderr,
    new RegExp(`${message.source}.* This install fixed that`),
  );
  assert.deepEqual(await terminal.findings(), []);
  await (ci === 'npm' ? terminal.npm('ci', '--dry-run') : terminal.lockstep('ci'));
}

/** Returns what `check` says, having seen that it speaks of npm ci as the real one behaves. */
async function checkedAgainstNpm(terminal: Terminal): Promise<string> {
  const { stdout } = await terminal.attempt('check');
  assert.equal(
    stdout.includes('npm ci will fail'),
    (await terminal.attemptNpm('ci', '--dry-run')).status !== 0,
    stdout,
  );
  return stdout;
}

for (const overrides of [{ lib: '2.0.0' }, { user: { lib: '2.0.0' } }, { lib: 'npm:other@1.0.0' }]) {
  test(`the override ${JSON.stringify(overrides)} reaches what a workspace needs indirectly`, async () => {
    const terminal = await installed(monorepo({ outer: '1' }));
    terminal.write(monorepo({ outer: '1' }, { overrides }));
    assert.match(await checkedAgainstNpm(terminal), /lock-unmet-dependency/);
    await assertFixes(terminal, /by an override/);
    assert.equal(
      await terminal.require('outer'),
      overrides.lib?.includes('other') ? 'other@1.0.0' : 'lib@2.0.0',
    );
  });
}

test('a dependency that becomes an alias, and then itself again, holds the package that it names', async () => {
  const terminal = await installed(app({ lib: '^1.0.0' }));
  for (const [specifier, loaded] of [
    ['npm:other@^1.0.0', 'other@1.0.0'],
    ['^1.0.0', 'lib@1.0.0'],
  ]) {
    terminal.write(app({ lib: specifier }));
    assert.match(await checkedAgainstNpm(terminal), /lock-version-mismatch/);
    await assertFixes(terminal, /does not satisfy/);
    assert.equal(await terminal.require('lib'), loaded);
  }
  await terminal.lockstep('install', 'lib@npm:other@1');
  assert.equal(await terminal.require('lib'), 'other@1.0.0');
});

test('node_modules that holds the package from before an alias is a finding', async () => {
  const terminal = await installed(app({ lib: '^1.0.0' }));
  terminal.write(app({ lib: 'npm:other@^1.0.0' }));
  await terminal.lockstep('install', '--package-lock-only');
  assert.deepEqual(await terminal.findings(), ['installed-mismatch']);
  await terminal.lockstep('install');
  assert.equal(await terminal.require('lib'), 'other@1.0.0');
});

for (const [where, files] of Object.entries({
  'the root': app({ tool: '1' }),
  'a workspace': monorepo({ tool: '1' }),
})) {
  test(`platform packages that ${where} needs are added, and nothing is upgraded`, async () => {
    const terminal = await installed(files);
    const whole = terminal.read(LOCK);
    terminal.registry.publish({ name: 'tool', version: '1.1.0' });
    editLock(terminal, (packages) => delete packages['node_modules/tool-darwin-arm64']);
    assert.match(await checkedAgainstNpm(terminal), /lock-missing-platform/);
    await assertFixes(terminal, /lacks tool-darwin-arm64/);
    assert.equal(terminal.read(LOCK), whole);
  });
}

test('an optional package that the registry lacks is not called fixed, and is tried again', async () => {
  const terminal = await Terminal.open(app({}, { optionalDependencies: { later: '1' } }), PACKAGES);
  assert.match(
    (await terminal.lockstep('install')).stderr,
    /later is not in .* Another install may fix that/,
  );
  assert.match(await checkedAgainstNpm(terminal), /npm ci will fail/);
  terminal.registry.publish(v1('later'));
  await assertFixes(terminal, /later is not in/);
});

test("a workspace's raised range fails npm ci", async () => {
  const terminal = await installed(monorepo({ lib: '^1.0.0' }));
  terminal.write(monorepo({ lib: '^2.0.0' }));
  assert.match(await checkedAgainstNpm(terminal), /npm ci will fail/);
  await assertFixes(terminal, /does not satisfy \^2/);
});

for (const lockfileVersion of [1, 3]) {
  test(`another git branch is installed, with a version ${lockfileVersion} lock`, async () => {
    const terminal = await Terminal.open({ 'repository/package.json': v1('cloned') });
    await terminal.within('repository', async () => {
      await terminal.git('init');
      for (const branch of ['old', 'new']) {
        terminal.write({ 'repository/index.js': `module.exports = '${branch}';` });
        for (const words of [
          ['checkout', '-b', branch],
          ['add', '.'],
          ['commit', '-m', branch],
        ]) {
          await terminal.git(...words);
        }
      }
    });
    const onBranch = (branch: string) =>
      app({ cloned: `git+${pathToFileURL(terminal.path('repository'))}#${branch}` });
    terminal.write(onBranch('old'));
    await terminal.npm('install', `--lockfile-version=${lockfileVersion}`);
    terminal.write(onBranch('new'));
    // What npm ci does depends on the version on that branch, which a finding cannot know.
    assert.match((await terminal.attempt('check')).stdout, /so the lockfile is out of date/);
    // npm ci refuses every version 1 lock that has a commit in it, even its own.
    await assertFixes(terminal, /does not satisfy/, lockfileVersion === 1 ? 'lockstep' : 'npm');
    assert.equal(await terminal.require('cloned'), 'new');
  });
}

for (const [users, root] of Object.entries({
  folders: app({ one: 'file:p/one', two: 'file:p/two' }),
  workspaces: app({}, { workspaces: ['p/*'] }),
})) {
  test(`with install-links, two ${users} that get one of two folders with one name are told so`, async () => {
    const side = (name: string) => ({
      [`app/p/${name}/package.json`]: v1(name, {
        dependencies: { util: `file:../../../${name}-util` },
      }),
      [`app/p/${name}/index.js`]: "module.exports = require('util/package.json').description;",
      [`${name}-util/package.json`]: v1('util', { description: name }),
    });
    const terminal = await Terminal.open({ ...root, 'app/.npmrc': 'install-links=true' });
    terminal.write({ ...side('one'), ...side('two') });
    const { stderr } = await terminal.lockstep('install');
    assert.deepEqual([await terminal.require('one'), await terminal.require('two')], ['one', 'one']);
    const message = /npm gives it the util of one, because it does not tell the two apart/;
    assert.match(stderr, message);
    assert.match((await terminal.attempt('check')).stdout, message);
  });
}

test('a lock made anew over a damaged node_modules has every address and integrity', async () => {
  const terminal = await installed(app({ outer: '1', other: '1', renamed: 'npm:lib@2' }));
  const whole = terminal.read(LOCK);
  terminal.registry.publish({ name: 'user', version: '1.1.0' });
  terminal.remove(LOCK);
  terminal.remove('app/node_modules/other');
  await terminal.lockstep('install');
  assert.equal(terminal.read(LOCK), whole);
});

for (const fields of [['integrity'], ['integrity', 'resolved']]) {
  test(`entries without ${fields.join(' and ')} get them, and nothing is upgraded`, async () => {
    const terminal = await installed(monorepo({ outer: '1', tool: '1' }));
    const whole = terminal.read(LOCK);
    terminal.registry.publish({ name: 'lib', version: '1.1.0' });
    editLock(terminal, (packages) => {
      for (const entry of Object.values<object>(packages).filter((each) => 'integrity' in each)) {
        for (const field of fields) delete entry[field];
      }
    });
    assert.deepEqual(await terminal.findings(), ['lock-missing-integrity']);
    await terminal.lockstep('check');
    await terminal.lockstep('ci');
    await terminal.lockstep('install');
    assert.equal(terminal.read(LOCK), whole);
  });
}

test('an install that is told not to save claims no fix', async () => {
  const terminal = await installed(app({ lib: '^1.0.0' }));
  terminal.write(app({ lib: '^2.0.0' }));
  assert.match((await terminal.lockstep('install', '--no-save')).stderr, /npm ci will fail\.\n/);
});

test('a blank line after the first brace does not make a new lock double-spaced', async () => {
  const terminal = await installed({
    'app/package.json': '{\r\n\r\n  "dependencies": { "lib": "1" }\r\n}\r\n',
  });
  assert.equal(
    terminal.read(LOCK),
    `${JSON.stringify(terminal.readJson(LOCK), null, 2)}\n`.replaceAll('\n', '\r\n'),
  );
});

test('a manifest in Windows-1252 installs, and is never written back without its accents', async () => {
  const manifest = Buffer.from('{ "author": "René", "dependencies": { "lib": "1" } }', 'latin1');
  const terminal = await installed({ 'app/package.json': manifest });
  await terminal.refuses(['install', 'other'], /package\.json is not valid UTF-8 \(it may be Windows-1252\)/);
  await terminal.refuses(['snapshot'], /not valid UTF-8/);
});

test('an override for a range, which a version 1 lock records in place of the real one, is no fault', async () => {
  const terminal = await Terminal.open(
    {
      'app/package.json': {
        dependencies: { lib: '1', user: '1' },
        overrides: { user: { 'lib@2': { other: '1' } } },
      },
    },
    [
      ...['1.0.0', '2.0.0'].map((version) => ({ name: 'lib', version })),
      { name: 'user', version: '1.0.0', dependencies: { lib: '*' } },
    ],
  );
  await terminal.lockstep('install', '--lockfile-version=1');
  assert.equal(terminal.readJson('app/package-lock.json').dependencies.user.requires.lib, '2');
  assert.deepEqual(await terminal.findings(), []);
});
