// `ci` goes ahead wherever `npm ci` does, with warnings, and never installs other contents than the lock names.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { v1 } from '../../support/registry';
import { Terminal } from '../../support/terminal';

const LOCK = 'app/package-lock.json';
const ROOT = v1('app', {
  workspaces: ['p/*'],
  dependencies: { lib: '^1.0.0', built: 'file:built', plugin: '1' },
});

async function locked() {
  const terminal = await Terminal.open(
    {
      'app/package.json': ROOT,
      'app/built/package.json': v1('built'),
      'app/p/api/package.json': v1('api', { dependencies: { server: '1' } }),
      'app/p/web/package.json': v1('web', { dependencies: { client: '1', api: '1' } }),
    },
    [
      ...['lib', 'server', 'client'].map((name) => v1(name)),
      v1('plugin', { peerDependencies: { host: '1' }, peerDependenciesMeta: { host: { optional: true } } }),
    ],
  );
  await terminal.lockstep('install');
  terminal.remove('app/node_modules');
  return terminal;
}

const inLock = (edit: (lock) => unknown) => (terminal: Terminal) => {
  const lock = terminal.readJson(LOCK);
  edit(lock);
  terminal.write({ [LOCK]: lock });
};
const inManifest = (changes: object) => (terminal: Terminal) =>
  terminal.write({ 'app/package.json': { ...ROOT, ...changes } });

/** What is done to the project, what `check` then says, and the flags for `ci`. */
const ACCEPTED: Record<string, [(terminal: Terminal) => unknown, string[], string[]?]> = {
  'a folder that npm marked extraneous': [
    inLock(({ packages }) => (packages['p/old'] = { version: '1.0.0', extraneous: true })),
    ['information lock-extra-dependency'],
  ],
  'a package that nothing needs': [
    inManifest({ dependencies: { lib: '^1.0.0', built: 'file:built' } }),
    ['warning lock-extra-dependency'],
  ],
  'a raised version': [inManifest({ version: '2.0.0' }), ['information lock-identity']],
  'an optional peer with no version': [
    inLock(({ packages }) => (packages['node_modules/host'] = { optional: true, peer: true })),
    [],
  ],
  'one workspace of two, as in a Dockerfile': [
    (terminal) => terminal.remove('app/p/web'),
    ['warning lock-extra-dependency'],
    ['-w', 'api'],
  ],
  'a folder that is yet to be built': [(terminal) => terminal.remove('app/built'), ['error missing-target']],
  'a folder whose package.json is yet to be built': [
    (terminal) => terminal.remove('app/built/package.json'),
    ['error invalid-target'],
  ],
  'a leaked link': [
    inLock(({ packages }) =>
      Object.assign(packages, {
        'node_modules/lib': { resolved: '../lib', link: true },
        '../lib': v1('lib'),
      }),
    ),
    ['warning lock-leaked-link'],
  ],
  'an override that nothing needs and npm cannot parse': [
    inManifest({ overrides: { idle: 'no such!' } }),
    ['error invalid-specifier'],
  ],
  "bun's list of patches": [inManifest({ patchedDependencies: { 'lib@1.0.0': 'lib.patch' } }), []],
  'a version 4 lock': [inLock((lock) => (lock.lockfileVersion = 4)), []],
};

for (const [name, [change, findings, flags = []]] of Object.entries(ACCEPTED)) {
  test(`with ${name}, it installs what npm ci does`, async () => {
    const terminal = await locked();
    change(terminal);
    const found = JSON.parse((await terminal.attempt('check', '--json')).stdout);
    assert.deepEqual(
      found.map(({ severity, code }) => `${severity} ${code}`),
      findings,
    );

    const { stderr } = await terminal.lockstep('ci', ...flags);
    for (const { message, severity } of found) {
      assert.equal(stderr.includes(message), severity !== 'information');
    }
    const ours = terminal.snapshot();
    await terminal.npm('ci', ...flags);
    assert.deepEqual(ours, terminal.snapshot());
  });
}

test('two workspaces with one name stop npm and us', async () => {
  const terminal = await locked();
  terminal.write({ 'app/p/copy/package.json': v1('api') });
  assert.match((await terminal.attemptNpm('install')).stderr, /EDUPLICATEWORKSPACE/);
  for (const command of ['install', 'ci']) {
    await terminal.refuses([command], /p\/api and p\/copy are both named api/);
  }
});

test('a lock that is behind is refused by its findings, with no registry to ask', async () => {
  const terminal = await locked();
  inManifest({ dependencies: { ...(ROOT.dependencies as object), fresh: '1' } })(terminal);
  await terminal.refuses(
    ['ci', '--offline'],
    /does not match package\.json.*\n {2}fresh is not in package-lock\.json/,
  );
});

test('a link that leaked into a version 1 lock, from a folder that is not here, stops npm ci and us', async () => {
  const lock = { lockfileVersion: 1, requires: true, dependencies: { lib: { version: 'file:../lib' } } };
  const manifest = { dependencies: { lib: '^1.0.0' } };
  const terminal = await Terminal.open({ 'app/package.json': manifest, [LOCK]: lock }, [v1('lib')]);
  assert.match((await terminal.attemptNpm('ci')).stderr, /does not satisfy lib@1\.0\.0/);
  await terminal.refuses(['ci'], /does not match package\.json.*\n.*lib/);
  await terminal.lockstep('install');
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
});

for (const edited of ['version', 'version and address']) {
  test(`a ${edited} edited by hand never gets the old code, from the store or from npm's cache`, async () => {
    const terminal = await locked();
    await terminal.lockstep('ci');
    terminal.registry.publish({ name: 'lib', version: '1.2.0' });
    inLock(({ packages: { 'node_modules/lib': entry } }) => {
      entry.version = '1.2.0';
      if (edited !== 'version') entry.resolved = entry.resolved.replace('1.0.0.tgz', '1.2.0.tgz');
    })(terminal);
    const message = /has lib@1\.2\.0 at node_modules\/lib, but .* are those of lib@1\.0\.0/;
    // An address of another version is a wrong source, which an install locks again.
    for (const command of edited === 'version' ? ['ci'] : ['ci', 'install']) {
      await terminal.refuses([command], message);
    }
    terminal.env.LOCKSTEP_HOME += '-empty';
    await terminal.refuses(['ci'], message);

    // As the message advises.
    if (edited !== 'version') {
      inLock(({ packages }) => (packages['node_modules/lib'] = { version: '1.2.0' }))(terminal);
    }
    await terminal.lockstep('install');
    assert.equal(await terminal.require('lib'), 'lib@1.2.0');
    assert.deepEqual(await terminal.findings(), []);
  });
}

test('a package that was published under another version than it holds installs', async () => {
  const odd = v1('odd', { files: { 'package.json': { name: 'odd', version: '0.0.0-development' } } });
  const terminal = await Terminal.open({ 'app/package.json': { dependencies: { odd: '1' } } }, [odd]);
  for (const command of ['install', 'ci']) await terminal.lockstep(command);
  assert.equal(terminal.readJson('app/node_modules/odd/package.json').version, '0.0.0-development');
});
