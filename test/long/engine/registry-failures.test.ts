import assert from 'node:assert/strict';
import type { ServerResponse } from 'node:http';
import { test } from 'node:test';
import { installed } from '../../support/linked-app';
import { pack, startRegistry } from '../../support/registry';

const TARBALL = 'other/-/other-1.0.0.tgz';
const FAULTS: Record<string, [(response: ServerResponse) => unknown, RegExp]> = {
  404: [(response) => response.writeHead(404).end(), /was not found on the registry/],
  429: [(response) => response.writeHead(429).end(), /answered 429\. Try again later/],
  500: [(response) => response.writeHead(500).end(), /answered 500\. Try again later/],
  'a stall': [() => undefined, /Cannot reach the registry.*then try again/],
  'a stall in the middle': [
    (response) => response.writeHead(200, { 'content-length': 999 }).write('{'),
    /Cannot reach the registry.*then try again/,
  ],
  'a cut': [
    (response) => response.writeHead(200, { 'content-length': 999 }).write('{', () => response.destroy()),
    /Cannot reach the registry.*then try again/,
  ],
};

for (const [name, [answer, message]] of Object.entries(FAULTS)) {
  test(`${name}, for metadata or a download, is a clear error that changes nothing`, async () => {
    const terminal = await installed();
    await terminal.lockstep('link', '../lib');
    Object.assign(terminal.env, { npm_config_fetch_timeout: '1500', npm_config_fetch_retries: '0' });
    for (const failing of ['other', TARBALL]) {
      terminal.registry.intercept = (path, response) => path === failing && (answer(response), true);
      await terminal.refuses(['install', 'other', 'lib@2'], message);
    }
    terminal.registry.intercept = undefined;
    await terminal.lockstep('install', 'other');
    assert.equal(await terminal.require('other'), 'other@1.0.0');
  });
}

test('a registry that is busy once is asked again', async () => {
  const terminal = await installed();
  const refused = new Set<string>();
  terminal.registry.intercept = (path, response) =>
    !refused.has(path) && !!refused.add(path) && !!response.writeHead(429).end();
  await terminal.lockstep('install', 'other');
  assert.ok(refused.has(TARBALL));
});

test('a download with the wrong integrity reaches neither the project nor the store', async () => {
  const terminal = await installed();
  const forged = pack({
    name: 'other',
    version: '1.0.0',
    files: { 'index.js': "module.exports = 'forged';" },
  });
  terminal.registry.intercept = (path, response) => path === TARBALL && !!response.end(forged);
  await terminal.refuses(['install', 'other'], /does not have the integrity that the lockfile records/);
  terminal.registry.intercept = undefined;
  await terminal.lockstep('install', 'other');
  assert.equal(await terminal.require('other'), 'other@1.0.0');
});

test("a scope's registry gets its token, and a wrong one is named but not shown", async () => {
  const terminal = await installed();
  const scoped = await startRegistry([
    { name: '@private/p', version: '1.0.0', dependencies: { other: '1' } },
  ]);
  scoped.token = 'right-token';
  terminal.write({
    'app/.npmrc': `@private:registry=${scoped.url}\n${scoped.tokenSetting}=\${TOKEN}`,
  });

  terminal.env.TOKEN = 'wrong-token';
  const { stderr } = await terminal.refuses(
    ['install', '@private/p'],
    /refused access \(401\)\. Run npm login/,
  );
  assert.ok(stderr.includes(scoped.url.slice(0, -1)) && !stderr.includes('wrong-token'));
  terminal.env.TOKEN = 'right-token';
  await terminal.lockstep('install', '@private/p');
  assert.deepEqual(
    scoped.requests.filter((path) => !path.startsWith('@private')),
    [],
  );
  assert.doesNotMatch(terminal.read('app/package-lock.json'), /token/);
});

test('offline, what was seen before installs and nothing else is asked for', async () => {
  const terminal = await installed();
  terminal.registry.requests.length = 0;
  await terminal.lockstep('ci', '--offline');
  await terminal.refuses(['install', '--offline', 'other'], /work offline, and its cache lacks/);
  assert.deepEqual(terminal.registry.requests, []);
});
