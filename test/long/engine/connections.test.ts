// The ways to reach a registry. Every other test goes straight to one that speaks TLS and wants a token.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { test } from 'node:test';
import { writeFiles } from '../../support/scratch';
import { Terminal } from '../../support/terminal';

const open = (protocol?: 'http') =>
  Terminal.open(
    { 'app/package.json': { dependencies: { lib: '^1.0.0' } } },
    ['1.0.0', '2.0.0'].map((version) => ({ name: 'lib', version })),
    protocol,
  );

async function installsAndLooksUp(terminal: Terminal) {
  await terminal.lockstep('install');
  assert.equal(await terminal.require('lib'), 'lib@1.0.0');
  assert.match((await terminal.attempt('outdated')).stdout, /lib +1\.0\.0 +1\.0\.0 +2\.0\.0/);
}

/** Tunnels to the registry alone, for a client that has the password. */
async function startProxy({ registry }: Terminal) {
  const { host, hostname, port } = new URL(registry.url);
  const tunnels: string[] = [];
  const server = createServer().on('connect', ({ url, headers }, client) => {
    client.on('error', () => undefined);
    if (url !== host || headers['proxy-authorization'] !== `Basic ${btoa('me:hidden')}`) {
      return void client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    }
    tunnels.push(url);
    const onward = connect(Number(port), hostname, () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(onward).pipe(client);
    }).on('error', () => client.destroy());
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const address = (password: string) =>
    `http://me:${password}@127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { tunnels, address };
}

test('over plain http', async () => {
  const terminal = await open('http');
  assert.match(terminal.registry.url, /^http:/);
  await installsAndLooksUp(terminal);
});

for (const variable of ['npm_config_https_proxy', 'HTTPS_PROXY']) {
  test(`through the proxy in ${variable}, whose password is never shown`, async () => {
    const terminal = await open();
    const proxy = await startProxy(terminal);
    for (const name of Object.keys(terminal.env)) if (/proxy$/i.test(name)) delete terminal.env[name];

    terminal.env[variable] = proxy.address('wrong');
    const { stderr } = await terminal.refuses(['install'], /proxy refused access \(407\)/);
    assert.doesNotMatch(stderr, /wrong/);
    assert.deepEqual(terminal.registry.requests, []);

    terminal.env[variable] = proxy.address('hidden');
    await installsAndLooksUp(terminal);
    assert.notEqual(proxy.tunnels.length, 0);
  });
}

test('without the token, the registry refuses', async () => {
  const terminal = await open();
  terminal.registry.token = 'another';
  await terminal.refuses(['install'], /refused access \(401\)\. Run npm login/);
});

test('a certificate that nobody vouches for is named, with the setting that trusts it', async () => {
  const terminal = await open();
  writeFiles(terminal.home, { 'user.npmrc': '' });
  await terminal.refuses(['install'], /certificate of the registry at https:.* is not trusted.*cafile/);
  assert.deepEqual(terminal.registry.requests, []);
});
