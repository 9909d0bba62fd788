import assert from 'node:assert/strict';
import { test } from 'node:test';
import { installed } from '../../support/linked-app';

test('why gives the chains to each copy, through cycles, aliases and workspaces', async () => {
  const ring = [
    { name: 'ping', version: '1.0.0', dependencies: { pong: '1', user: '1' } },
    { name: 'pong', version: '1.0.0', dependencies: { ping: '1' } },
  ];
  const files = {
    'app/package.json': {
      name: 'app',
      workspaces: ['w'],
      dependencies: { lib: '^1.0.0', user: '1' },
      devDependencies: { pong: '1' },
    },
    'app/w/package.json': { dependencies: { old: 'npm:lib@1' } },
  };
  const terminal = await installed(undefined, files, ring);

  assert.equal(
    (await terminal.lockstep('why', 'lib')).stdout,
    `lib@1.0.0 node_modules/lib
  app > lib@1.0.0 as ^1.0.0
lib@1.0.0 node_modules/old
  w > old@1.0.0 as npm:lib@1
lib@2.0.0 node_modules/user/node_modules/lib
  app > user@1.0.0 > lib@2.0.0 as ^2.0.0
  app > pong@1.0.0 (dev) > ping@1.0.0 > user@1.0.0 > lib@2.0.0 as ^2.0.0
`,
  );
  assert.match(
    (await terminal.lockstep('why', 'pong')).stdout,
    /^pong@1\.0\.0 node_modules\/pong\n {2}app > pong@1\.0\.0 \(dev\) as 1\n$/,
  );
  const [copy, ...others] = JSON.parse((await terminal.lockstep('why', 'lib@2', '--json')).stdout);
  assert.deepEqual(
    [copy.location, copy.chains[0].at(-1).declared, others],
    ['node_modules/user/node_modules/lib', '^2.0.0', []],
  );
  await terminal.refuses(['why', 'absent'], /Nothing in this project requires absent/);
});
