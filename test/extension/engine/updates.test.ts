// `update --latest`, and what the editor asks of the engine around an update.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ask, planUpdate } from '../../support/engine';
import { tracked } from '../../support/linked-app';
import { NEW_PACKAGES, OLD_MANIFEST, OLD_PACKAGES, outdatedApp } from '../../support/outdated-app';
import { v1 } from '../../support/registry';
import { Terminal } from '../../support/terminal';

test('a major update takes along its peers and its types, keeps each operator, and moves nothing else', async () => {
  const terminal = await outdatedApp();
  const before = terminal.snapshot();
  await terminal.commit('app');
  const dry = await terminal.lockstep('update', '--latest', 'view', '--dry-run');
  terminal.remove('app/.git');
  assert.deepEqual(terminal.snapshot(), before);
  await terminal.commit('app');

  const { stdout } = await terminal.lockstep('update', '--latest', 'view');
  assert.deepEqual(stdout.split('\n').slice(0, 4), [
    'view 1.0.0 -> 2.1.0',
    'charts 1.0.0 -> 1.4.0, with view',
    'view-dom 1.0.0 -> 2.1.0, with view',
    '@types/view 1.0.0 -> 2.1.4, with view',
  ]);
  assert.deepEqual(terminal.readJson('app/package.json'), {
    name: 'app',
    dependencies: { ...OLD_MANIFEST.dependencies, charts: '^1.4.0', view: '^2.1.0', 'view-dom': '~2.1.0' },
    devDependencies: { '@types/view': '2.1.4' },
  });
  const [changes] = (await terminal.lockstep('changes')).stdout.split('\n\n');
  assert.ok(dry.stdout.includes(changes!), dry.stdout);
  await terminal.npm('ci');
  assert.equal(await terminal.require('either'), 'either@1.0.0');
});

test('--latest refuses --no-save, and says that --save-exact has no effect', async () => {
  const terminal = await outdatedApp();
  await terminal.refuses(['update', '--latest', 'view', '--no-save'], /cannot go with --no-save/);
  assert.match(
    (await terminal.lockstep('update', '--latest', 'view', '-E')).stderr,
    /--save-exact has no effect/,
  );
  assert.equal(terminal.readJson('app/package.json').dependencies.view, '^2.1.0');
});

test('a peer range moves what it asks for too, and a deprecated version is said to be', async () => {
  const terminal = await outdatedApp();
  const { stdout, stderr } = await terminal.lockstep('update', '--latest', 'view-dom', 'clock');
  assert.match(stdout, /^view 1\.0\.0 -> 2\.1\.0, with view-dom$/m);
  assert.match(stdout, /^clock 1\.0\.0 -> 1\.0\.1$/m);
  assert.match(stderr, /clock@2\.0\.0 is passed over, because it is deprecated: Use <b>dates/);
  assert.equal(
    (await terminal.lockstep('update', '--latest', 'clock')).stdout,
    'Already at the latest versions.\n',
  );
  await terminal.refuses(
    ['update', '--latest', 'absent'],
    /No package\.json here takes absent from a registry/,
  );
});

test('with a dependency that cannot follow nothing changes, unless that is allowed', async () => {
  const terminal = await outdatedApp({
    'app/package.json': { dependencies: { view: '^1.0.0', stuck: '^1.0.0' } },
  });
  await terminal.refuses(['update', '--latest', 'view'], /No newer version of stuck works with view@2\.1\.0/);
  // The same for an install that is stricter than its plan was.
  const before = terminal.snapshot();
  terminal.env.npm_config_force = 'true';
  const { contract } = await planUpdate(terminal, { packages: [{ name: 'view' }], goal: 'latest' });
  delete terminal.env.npm_config_force;
  const { failure } = await ask(terminal, 'install', { contract });
  assert.equal(failure?.code, 'ERESOLVE');
  assert.deepEqual(terminal.snapshot(), before);

  await terminal.lockstep('update', '--latest', 'view', '--legacy-peer-deps');
  assert.equal(await terminal.require('view'), 'view@2.1.0');
});

test('every workspace that declares it moves, unless one is named', async () => {
  const member = (view: string) => ({ dependencies: { view, 'view-dom': '^1.0.0' } });
  const terminal = await outdatedApp({
    'app/package.json': { workspaces: ['a', 'b', 'c'] },
    'app/a/package.json': member('~1.0.0'),
    'app/b/package.json': member('>=1'),
    'app/c/package.json': { peerDependencies: { view: '^0.9.0 || ^1.0.0' } },
  });
  await terminal.lockstep('update', '--latest', 'view', '-w', 'a');
  assert.deepEqual(terminal.readJson('app/a/package.json').dependencies, {
    view: '~2.1.0',
    'view-dom': '^2.1.0',
  });
  assert.deepEqual(terminal.readJson('app/b/package.json'), member('>=1'));
  await terminal.npm('ci');

  await terminal.lockstep('update', '--latest', 'view');
  assert.deepEqual(terminal.readJson('app/b/package.json').dependencies, {
    view: '>=1',
    'view-dom': '^2.1.0',
  });
  assert.equal(terminal.readJson('app/c/package.json').peerDependencies.view, '^0.9.0 || ^1.0.0 || ^2.1.0');
  await terminal.npm('ci');
  assert.equal(await terminal.within('app/b', () => terminal.require('view')), 'view@2.1.0');
});

test('a version that is too new for min-release-age is not gone to', async () => {
  const terminal = await outdatedApp();
  const versions = Object.fromEntries(
    ['1.0.0', '1.0.1', '2.0.0'].map((version) => [version, { name: 'clock', version }]),
  );
  const time = { '1.0.0': '2020-01-01', '1.0.1': '2020-01-02', '2.0.0': new Date().toISOString() };
  terminal.registry.intercept = (name, response) =>
    name === 'clock' &&
    !!response.end(JSON.stringify({ name, versions, time, 'dist-tags': { latest: '2.0.0' } }));
  terminal.write({ 'app/.npmrc': 'min-release-age=7' });
  const { moves, held } = await planUpdate(terminal, { packages: [{ name: 'clock' }], goal: 'latest' });
  assert.deepEqual(
    moves.map(({ range }) => range.to),
    ['^1.0.1'],
  );
  assert.match(held[0]!.reason, /newer than min-release-age allows/);
});

test('undo puts back every byte and the old version, and declines once a file has been edited', async () => {
  const terminal = await outdatedApp({
    'app/package.json': `\uFEFF${JSON.stringify(OLD_MANIFEST, null, '\t')}\r\n`,
  });
  const before = tracked(terminal);
  const { result: plan } = await ask(terminal, 'planUpdate', {
    packages: [{ name: 'view' }],
    goal: 'latest',
  });
  const { saves } = await ask(terminal, 'install', { contract: plan.contract });

  const updated = terminal.read('app/package.json');
  terminal.write({ 'app/package.json': `${updated} ` });
  const edited = terminal.snapshot();
  assert.match(
    (await ask(terminal, 'undo', { saves })).failure!.message,
    /package\.json has been edited since/,
  );
  assert.deepEqual(terminal.snapshot(), edited);

  terminal.write({ 'app/package.json': updated });
  assert.equal((await ask(terminal, 'undo', { saves })).failure, undefined);
  assert.deepEqual(tracked(terminal), before);
  assert.equal(await terminal.require('view-dom'), 'view-dom@1.0.0');
  assert.deepEqual(await terminal.findings(), []);
});

test("another manager's catalog is edited in its own style, and the install is left to it", async () => {
  const catalog = "# ours\r\ncatalog:\r\n  view: ^1.0.0 # the framework\r\n  view-dom: '~1.0.0'\r\n";
  const terminal = await Terminal.open(
    {
      'app/package.json': { dependencies: { view: 'catalog:', 'view-dom': 'catalog:' } },
      'app/pnpm-workspace.yaml': catalog,
      'app/node_modules/view/package.json': v1('view'),
      'app/node_modules/view-dom/package.json': OLD_PACKAGES[1]!,
    },
    [...OLD_PACKAGES, ...NEW_PACKAGES],
  );
  await terminal.refuses(['update', '--latest', 'view', '--dry-run'], /Use pnpm there: pnpm install/);
  const { status, stderr } = await terminal.attempt('update', '--latest', 'view');
  assert.equal(status, 1);
  assert.match(stderr, /ranges are saved, and not yet installed.*pnpm install/);
  assert.doesNotMatch(stderr, /error:/);
  assert.equal(terminal.read('app/pnpm-workspace.yaml'), catalog.replaceAll('1.0.0', '2.1.0'));
});

test('a search lists what the registry finds, and an exact name where it has no search', async () => {
  const terminal = await Terminal.open({ 'app/package.json': {} }, [v1('view', { description: 'Views' })]);
  const search = async (text: string) => (await ask(terminal, 'searchRegistry', { text })).result;
  assert.deepEqual(await search('view'), [{ name: 'view', version: '1.0.0', description: 'Views' }]);
  assert.deepEqual(await search('vie'), []);
  const objects = [{ package: v1('viewer') }, { package: v1('view') }, { package: { name: '../x' } }, null];
  terminal.registry.intercept = (name, response) =>
    name.startsWith('-/v1/search?text=view') && !!response.end(JSON.stringify({ objects }));
  assert.deepEqual(
    (await search('view')).map(({ name }) => name),
    ['view', 'viewer'],
  );
  terminal.registry.intercept = undefined;
  terminal.registry.token = 'changed';
  for (const text of ['view', 'date picker']) {
    assert.match((await ask(terminal, 'searchRegistry', { text })).failure!.message, /refused access/);
  }
});

test('a denied script is recorded, never runs, and is no longer held', async () => {
  const terminal = await Terminal.open({ 'app/package.json': { dependencies: { native: '1' } } }, [
    v1('native', { scripts: { install: 'exit 1' } }),
  ]);
  assert.match((await terminal.lockstep('install')).stderr, /were held/);
  await ask(terminal, 'denyScripts', { names: ['native'] });
  assert.deepEqual(terminal.readJson('app/package.json').allowScripts, { native: false });
  assert.doesNotMatch((await terminal.lockstep('ci')).stderr, /held/);
});

test("a workspace's widget moves although its own parts hold the old peer", async () => {
  const part = (version: string, view: string) => ({ name: 'part', version, peerDependencies: { view } });
  const widget = (version: string, view: string) => ({
    ...part(version, view),
    name: 'widget',
    dependencies: { part: version },
  });
  const terminal = await Terminal.open(
    {
      'app/package.json': {
        workspaces: ['ui', 'web'],
        devDependencies: { view: '^1.0.0', 'view-dom': '^1.0.0' },
      },
      'app/ui/package.json': {
        name: 'ui',
        dependencies: { widget: '1.0.0' },
        peerDependencies: { view: '^1.0.0' },
      },
      'app/web/package.json': { name: 'web', dependencies: { clock: '^1.0.0', view: '~1.0.0' } },
    },
    [...OLD_PACKAGES, part('1.0.0', '^1.0.0'), widget('1.0.0', '^1.0.0')],
  );
  await terminal.lockstep('install');
  terminal.registry.publish(...NEW_PACKAGES, part('2.0.0', '^2.0.0'), widget('2.0.0', '^2.0.0'));
  const { stderr } = await terminal.lockstep('update', '--latest', 'view');
  assert.doesNotMatch(stderr, /conflict/);
  await terminal.npm('ci');
  assert.deepEqual(await Promise.all(['part', 'view', 'clock'].map((name) => terminal.require(name))), [
    'part@2.0.0',
    'view@2.1.0',
    'clock@1.0.0',
  ]);
});
