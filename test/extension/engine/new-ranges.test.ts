// Several updates in one install, as the Outdated panel asks for them.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { test } from 'node:test';
import { installed, source, tracked } from '../../support/linked-app';
import { REPOSITORY } from '../../support/scratch';
import type { Terminal } from '../../support/terminal';

const versions = (name: string, ...all: string[]) => all.map((version) => ({ name, version }));
const renderer = (major: number) => ({
  name: 'renderer',
  version: `${major}.0.0`,
  peerDependencies: { core: `^${major}.0.0` },
});

/** Resolves to the engine's last message. A range is `location name specifier`. */
function install(app: Terminal, given: string[], update?: string[]) {
  const ranges = given
    .map((each) => each.split(' '))
    .map(([location, name, specifier]) => ({
      location: location === '.' ? '' : location,
      name,
      specifier,
    }));
  const root = app.path('app');
  const engine = fork(path.join(REPOSITORY, 'dist/engine.js'), { cwd: root, env: app.env, execArgv: [] });
  engine.send({ kind: 'request', request: { operation: 'install', root, params: { ranges, update } } });
  let last;
  engine.on('message', (message) => (last = message));
  return once(engine, 'close').then(() => last);
}

async function assertNpmAgrees(app: Terminal) {
  const files = tracked(app);
  assert.deepEqual(await app.findings(), []);
  await app.npm('ls', '--all');
  await app.npm('install');
  assert.deepEqual(tracked(app), files);
}

test('ranges of every style, an alias, a workspace and an update go in one install', async () => {
  const app = await installed(undefined, {
    'app/package.json': {
      name: 'app',
      workspaces: ['web'],
      dependencies: { '@s/a': '~1.0.0', '@s/b': '^1.0.0', renamed: 'npm:tool@^1.0.0' },
      devDependencies: { other: '1.0.0' },
    },
    'app/web/package.json': {
      name: 'web',
      dependencies: { '@s/a': '^1.0.0', lib: '^1.0.0', tool: '^1.0.0' },
    },
  });
  app.registry.publish(
    ...['@s/a', '@s/b', 'other', 'tool'].flatMap((name) => versions(name, '1.1.0', '2.0.0')),
  );
  const ranges = ['. @s/a ~2.0.0', '. other 2.0.0', '. renamed npm:tool@^2.0.0', 'web lib ^2.0.0'];
  assert.equal((await install(app, ranges, ['@s/b'])).kind, 'result');

  const { dependencies, devDependencies } = app.readJson('app/package.json');
  assert.deepEqual(dependencies, { '@s/a': '~2.0.0', '@s/b': '^1.0.0', renamed: 'npm:tool@^2.0.0' });
  assert.deepEqual(devDependencies, { other: '2.0.0' });
  assert.deepEqual(app.readJson('app/web/package.json').dependencies, {
    '@s/a': '^1.0.0',
    lib: '^2.0.0',
    tool: '^1.0.0',
  });
  assert.deepEqual(
    await Promise.all(['@s/a', '@s/b', 'other', 'renamed', 'lib', 'tool'].map((name) => app.require(name))),
    ['@s/a@2.0.0', '@s/b@1.1.0', 'other@2.0.0', 'tool@2.0.0', 'lib@2.0.0', 'tool@1.0.0'],
  );
  await assertNpmAgrees(app);
});

test('a package and its peer move together, and one of them alone is refused with nothing changed', async () => {
  const app = await installed({ core: '^1.0.0', renderer: '^1.0.0' }, {}, [
    ...versions('core', '1.0.0', '2.0.0'),
    renderer(1),
    renderer(2),
  ]);
  const before = app.snapshot();
  const { failure } = await install(app, ['. renderer ^2.0.0']);
  assert.equal(failure.code, 'ERESOLVE');
  assert.match(failure.message, /core/);
  assert.deepEqual(app.snapshot(), before);

  assert.equal((await install(app, ['. core ^2.0.0', '. renderer ^2.0.0'])).failure, undefined);
  assert.deepEqual(
    [await app.require('core'), await app.require('renderer')],
    ['core@2.0.0', 'renderer@2.0.0'],
  );
  await assertNpmAgrees(app);
});

test('a version that is not there, or a name that is no longer declared, changes nothing', async () => {
  const app = await installed({ lib: '^1.0.0', other: '^1.0.0' });
  const before = app.snapshot();
  assert.equal((await install(app, ['. lib ^2.0.0', '. other ^9.0.0'])).failure.code, 'ETARGET');
  assert.match(
    (await install(app, ['. lib ^2.0.0', '. tool ^1.0.0'])).failure.message,
    /no longer declares tool/,
  );
  assert.deepEqual(app.snapshot(), before);
});

test('a link stays through the update, and the new version is there when it is undone', async () => {
  const app = await installed(undefined, source('lib', { name: 'lib' }));
  await app.lockstep('link', '../lib');
  assert.equal((await install(app, ['. lib ^2.0.0'])).kind, 'result');
  assert.equal(await app.require('lib'), 'local');
  await app.lockstep('unlink', 'lib');
  assert.equal(await app.require('lib'), 'lib@2.0.0');
});
