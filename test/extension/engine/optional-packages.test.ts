import assert from 'node:assert/strict';
import { test } from 'node:test';
import { trustsIndex } from '../../support/beside-npm';
import { Terminal } from '../../support/terminal';

const BUILD = `node -e "fs.writeFileSync('built', '')"`;
const PACKAGES = [
  { name: 'extra', dependencies: { part: '1', shared: '1' }, bin: 'index.js' },
  { name: 'brittle', dependencies: { part: '1' }, bin: 'index.js', scripts: { install: 'exit 1' } },
  { name: 'sturdy', scripts: { install: BUILD } },
  { name: 'part' },
  { name: 'shared' },
].map((each) => ({ version: '1.0.0', ...each }));
const present = (terminal: Terminal) =>
  PACKAGES.map(({ name }) => name).filter((name) => terminal.exists(`app/node_modules/${name}`));

for (const failing of ['extra', 'part']) {
  test(`when the tarball of ${failing} answers 503, the optional part is a warning, and the next install fetches it`, async () => {
    const manifest = { dependencies: { shared: '1' }, optionalDependencies: { extra: '1' } };
    const terminal = await Terminal.open(
      { 'app/package.json': manifest, 'app/.npmrc': 'fetch-retries=0' },
      PACKAGES,
    );
    terminal.registry.intercept = (path, response) =>
      path.startsWith(`${failing}/-/`) && !!response.writeHead(503).end();
    assert.match(
      (await terminal.lockstep('install')).stderr,
      new RegExp(`optional ${failing} was left out.*answered 503`),
    );
    assert.deepEqual(present(terminal), ['shared']);
    assert.ok(!terminal.exists('app/node_modules/.bin/extra'));
    assert.ok(await trustsIndex(terminal.path('app')));

    terminal.registry.intercept = undefined;
    assert.equal((await terminal.lockstep('install')).stdout, 'Added 2 packages.\n');
    assert.deepEqual(present(terminal), ['extra', 'part', 'shared']);
  });
}

test('a held optional package whose script fails is dropped when it is approved, and the rest builds', async () => {
  const manifest = { dependencies: { sturdy: '1' }, optionalDependencies: { brittle: '1' } };
  const terminal = await Terminal.open({ 'app/package.json': manifest }, PACKAGES);
  assert.match((await terminal.lockstep('install')).stderr, /scripts of brittle, sturdy were held/);
  assert.match((await terminal.lockstep('approve-scripts', '--all')).stderr, /optional brittle was left out/);
  assert.deepEqual(present(terminal), ['sturdy']);
  assert.ok(terminal.exists('app/node_modules/sturdy/built'));
  assert.ok(!terminal.exists('app/node_modules/.bin/brittle'));
});
