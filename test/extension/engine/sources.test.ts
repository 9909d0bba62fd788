// A package is its source, and not only its version.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { installed } from '../../support/linked-app';
import { startRegistry, v1 } from '../../support/registry';
import { Terminal } from '../../support/terminal';

const LOCK = 'app/package-lock.json';

for (const [what, from] of [
  ["another package's", 'node_modules/other'],
  ["another version's", 'node_modules/user/node_modules/lib'],
] as const) {
  test(`an entry that points at ${what} tarball fails check, is noted in changes, and is locked again`, async () => {
    const terminal = await installed(
      { lib: '^1.0.0', other: '1', user: '1' },
      { 'app/.gitignore': 'node_modules' },
    );
    await terminal.commit('app');
    const right = terminal.read(LOCK);
    terminal.editJson(LOCK, ({ packages }) => {
      const { resolved, integrity } = packages[from];
      Object.assign(packages['node_modules/lib'], { resolved, integrity });
    });
    const check = await terminal.attempt('check');
    assert.equal(check.status, 1);
    assert.match(check.stdout, /lib@1\.0\.0 is asked for from a registry, but .*lock-wrong-source/s);
    assert.match((await terminal.attempt('changes')).stdout, /lib .*wrong source/);

    await terminal.lockstep('install');
    assert.equal(terminal.read(LOCK), right);
    assert.equal(await terminal.require('lib'), 'lib@1.0.0');
  });
}

test('a pulled lock with a newer commit of the same version is an installed-mismatch', async () => {
  const terminal = await Terminal.open({
    'cloned/package.json': v1('cloned'),
    'cloned/index.js': 'module.exports = 1',
  });
  terminal.write({ 'app/package.json': { dependencies: { cloned: await terminal.commit('cloned') } } });
  await terminal.npm('install');
  assert.deepEqual(await terminal.findings(), []);

  terminal.write({ 'cloned/index.js': 'module.exports = 2' });
  await terminal.commit('cloned');
  const commit = (await terminal.git('-C', '../cloned', 'rev-parse', 'HEAD')).stdout.trim();
  terminal.write({ [LOCK]: terminal.read(LOCK).replace(/#[\da-f]{40}/, `#${commit}`) });
  assert.deepEqual(await terminal.findings(), ['installed-mismatch']);
  await terminal.lockstep('install');
  assert.deepEqual([await terminal.require('cloned'), await terminal.findings()], ['2', []]);
});

test('without a lock, a deleted indirect dependency is not-installed', async () => {
  const terminal = await installed({ user: '1' });
  terminal.remove(LOCK);
  assert.deepEqual(await terminal.findings(), []);
  terminal.remove('app/node_modules/lib');
  assert.deepEqual(await terminal.findings(), ['not-installed']);
});

test('an install that adds hashes to the lock says so', async () => {
  const terminal = await installed({ lib: '1', tool: '1' });
  terminal.editJson(LOCK, ({ packages }) =>
    Object.values<{ integrity? }>(packages).map((entry) => delete entry.integrity),
  );
  assert.match((await terminal.lockstep('install', 'other')).stdout, /integrity hashes (for|of|to) 2 /);
});

async function withGitDependency(manifest: object, build: string) {
  const terminal = await Terminal.open({
    'built/package.json': v1('built', { scripts: { prepare: 'node build.js' }, ...manifest }),
    'built/build.js': build,
  });
  const dependencies = { built: await terminal.commit('built') };
  terminal.write({ 'app/package.json': { dependencies } });
  terminal.env.npm_config_dangerously_allow_all_scripts = 'true';
  return terminal;
}

test("a git dependency is built with the registry in the project's .npmrc", async () => {
  const terminal = await withGitDependency(
    { devDependencies: { compiler: '1' } },
    "require('fs').writeFileSync('index.js', `module.exports = '${require('compiler')}'`)",
  );
  const own = await startRegistry([v1('compiler')]);
  // The user's own registry lacks the compiler.
  delete terminal.env.npm_config_registry;
  const user = `registry=${terminal.registry.url}\n${own.tokenSetting}=${own.token}\n`;
  fs.appendFileSync(terminal.env.npm_config_userconfig!, user);
  terminal.write({ 'app/.npmrc': `registry=${own.url}\n` });
  await terminal.lockstep('install');
  assert.equal(await terminal.require('built'), 'compiler@1.0.0');
});

test('a build that fails is reported with the package, the command and its output', async () => {
  const terminal = await withGitDependency({}, "console.error('TS2304: no such name'); process.exit(3)");
  const { stderr } = await terminal.refuses(['install'], /built/);
  assert.match(stderr, /node build\.js/);
  assert.match(stderr, /TS2304: no such name/);
});
