// The reading commands in an installed monorepo.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { installed } from '../../support/linked-app';

const monorepo = () =>
  installed(undefined, {
    'app/package.json': { name: 'app', workspaces: ['p/*'], dependencies: { tool: '1' } },
    'app/p/api/package.json': { name: 'api', version: '1.0.0', dependencies: { user: '1' } },
    'app/p/web/package.json': { name: 'web', version: '1.0.0', dependencies: { api: '1', other: '1' } },
  });
const rowsOf = ({ stdout }: { stdout: string }) => stdout.split('\n').slice(1, -1);

test('ls lists the workspaces, and fails when one lacks a package', async () => {
  const terminal = await monorepo();
  assert.deepEqual(rowsOf(await terminal.lockstep('ls')), [
    '├─┬ api → file:p/api',
    '│ └── user@1.0.0',
    '├── tool@1.0.0',
    '└─┬ web → file:p/web',
    '  ├── api@1.0.0 deduped',
    '  └── other@1.0.0',
  ]);
  terminal.remove('app/node_modules/other');
  const outcome = await terminal.attempt('ls');
  assert.deepEqual([outcome.status, rowsOf(outcome).at(-1)], [1, '  └── other@1 missing']);
  await terminal.lockstep('ls', '-w', 'api');

  terminal.remove('app/node_modules/api');
  assert.ok((await terminal.findings()).includes('not-installed'));
  assert.equal(rowsOf(await terminal.attempt('ls'))[0], '├── api → file:p/api missing');
});

test('-w, or being inside a workspace, keeps to that workspace', async () => {
  const terminal = await monorepo();
  terminal.registry.publish(...['tool', 'user', 'other'].map((name) => ({ name, version: '2.0.0' })));
  const outdated = async (...flags: string[]) =>
    JSON.parse((await terminal.attempt('outdated', '--json', ...flags)).stdout).map((row) => row.package);
  assert.deepEqual(await outdated(), ['other', 'tool', 'user']);
  assert.deepEqual(await outdated('-w', 'web'), ['other']);
  assert.deepEqual(await outdated('-w', 'p'), ['other', 'user']);
  await terminal.refuses(['outdated', '-w', 'absent'], /no workspace named absent/);

  terminal.cwd = 'app/p/api';
  assert.deepEqual(await outdated(), ['user']);
  assert.deepEqual(rowsOf(await terminal.lockstep('ls', '--all')), [
    '└─┬ api → file:p/api',
    '  └─┬ user@1.0.0',
    '    └── lib@2.0.0',
  ]);
  assert.match(
    (await terminal.lockstep('why', 'lib', '-w', 'web')).stdout,
    /web@1\.0\.0 > api@1\.0\.0 > user@1\.0\.0 > lib/,
  );
  await terminal.refuses(['why', 'other'], /Nothing in api requires other/);
});
