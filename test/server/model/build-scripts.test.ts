import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findBuildScript, findWatchScript } from '../../../server/model/links/build-scripts';
import { memoryProject } from '../../support/server/memory-host';

test('a watch script is one that builds, and not one that serves a demo or runs tests', () => {
  for (const [scripts, expected] of [
    [{ 'build:watch': 'pnpm build:modern -w', 'build:modern': 'rollup -c' }, 'build:watch'],
    [{ dev: 'npm run build -- --watch', build: 'tsup' }, 'dev'],
    [{ dev: 'vite build --watch' }, 'dev'],
    [{ watch: 'node build.js' }, 'watch'],
    [{ dev: 'vite' }, undefined],
    [{ dev: 'unbuild --stub' }, undefined],
    [{ watch: 'vitest' }, undefined],
    [{ watch: 'yarn test --watch', test: 'jest' }, undefined],
    [{ start: 'webpack serve --watch' }, undefined],
  ] as const) {
    const { host, members } = memoryProject({ 'package.json': { scripts } });
    assert.equal(findWatchScript(host, members[0].manifest), expected, JSON.stringify(scripts));
  }
});

test("a member without a build script is built by its root's, unless it is used as it is written", () => {
  const { host, members } = memoryProject({
    'package.json': { name: 'root', workspaces: ['*'], scripts: { build: 'rollup -c' } },
    'built/package.json': { main: 'dist/index.js' },
    'plain/package.json': { main: 'index.js' },
    'plain/index.js': '',
  });
  assert.deepEqual(
    members.slice(1).map(({ manifest }) => findBuildScript(host, manifest)?.owner.name),
    ['root', undefined],
  );
});
