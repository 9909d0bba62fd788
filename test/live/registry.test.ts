// `npm run test:live`: the packed CLI against the registry that npm is configured with, from an empty cache and store.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import {
  environmentWithoutNpm,
  makeTemporaryFolder,
  REPOSITORY,
  type FileContents,
} from '../support/scratch';
import { Shell } from '../support/shell';

const tools = new Shell(environmentWithoutNpm());
const CLI = tools.path('app/node_modules/lockstep/dist/cli.js');

before(async () => {
  tools.write({ 'app/package.json': {} });
  const tarball = (await tools.npm('pack', '--ignore-scripts', REPOSITORY)).stdout.trim();
  await tools.npm('install', `./${tarball}`);
});

function openProject(files: FileContents): Shell {
  const home = makeTemporaryFolder();
  const env = { LOCKSTEP_HOME: path.join(home, 'lockstep'), npm_config_cache: path.join(home, 'cache') };
  const shell = new Shell({ ...environmentWithoutNpm(), ...env }, CLI);
  shell.write({
    ...files,
    'ms/package.json': { name: 'ms', version: '2.1.3' },
    'ms/index.js': "module.exports = () => 'local';",
  });
  return shell;
}

const evaluate = async (shell: Shell, code: string) =>
  (await shell.run(process.execPath, '-p', code)).stdout.trim();
const TRANSFORM = "require('esbuild').transformSync('let a: number = 1', { loader: 'ts' }).code";
const HUMANIZE = "require('debug').humanize(60000)";

async function outdatedRows(shell: Shell) {
  const [ours, theirs] = [
    await shell.attempt('outdated', '--json'),
    await shell.attemptNpm('outdated', '--json'),
  ];
  const rows = JSON.parse(ours.stdout).map((row) => [
    row.package,
    row.current,
    row.wanted,
    row.latest,
    row.location,
  ]);
  const theirRows = Object.entries<Record<string, string>>(JSON.parse(theirs.stdout))
    // npm also compares a workspace with whatever a stranger has published under its name.
    .filter(([name]) => !shell.exists(`app/packages/${name}`))
    .map(([name, row]) => [name, row.current, row.wanted, row.latest, row.dependent]);
  assert.deepEqual(rows, theirRows);
  return rows.map(([name, , , , location]) => `${location}: ${name}`);
}

/** `debug` loads `ms`, so the link is seen through a package that is not ours. */
async function linksAndUnlinks(shell: Shell) {
  const before = shell.snapshot('app');
  await shell.lockstep('link', '../ms');
  assert.equal(await evaluate(shell, HUMANIZE), 'local');
  await shell.lockstep('ci');
  assert.equal(await evaluate(shell, HUMANIZE), 'local');
  await shell.lockstep('unlink');
  assert.equal(await evaluate(shell, HUMANIZE), '1m');
  assert.deepEqual(shell.snapshot('app'), before);
}

async function agreesWithNpm(shell: Shell) {
  assert.deepEqual(await shell.findings(), []);
  await shell.npm('ls', '--all');
  const ours = shell.snapshot('app');
  await shell.npm('ci');
  assert.deepEqual(ours, shell.snapshot('app'));
}

test('an app, with platform binaries and an install script', async () => {
  const shell = openProject({
    'app/package.json': { name: 'app', dependencies: { debug: '^4.3.0', semver: '^6.0.0' } },
  });
  await shell.lockstep('install');
  const { stderr } = await shell.lockstep('install', '-D', 'esbuild@0.25.0');
  assert.match(stderr, /install scripts of esbuild were held/);
  assert.equal(await evaluate(shell, TRANSFORM), 'let a = 1;');
  assert.deepEqual(fs.readdirSync(shell.path('app/node_modules/@esbuild')), [
    `${process.platform}-${process.arch}`,
  ]);
  assert.ok(shell.readJson('app/package-lock.json').packages['node_modules/@esbuild/aix-ppc64'].integrity);

  // Its script puts the binary in place of the command that would start Node first.
  const isBinary = () => !shell.read('app/node_modules/esbuild/bin/esbuild').startsWith('#!');
  assert.equal(isBinary(), false);
  await shell.lockstep('approve-scripts', 'esbuild');
  assert.equal(isBinary(), process.platform !== 'win32');

  assert.match((await shell.lockstep('ls', '--all')).stdout, /debug@4.*\n.*ms@2/);
  assert.deepEqual(await outdatedRows(shell), ['app: esbuild', 'app: semver']);
  await linksAndUnlinks(shell);
  await agreesWithNpm(shell);
});

test('a monorepo, with two versions of one package, an alias and peers', async () => {
  const shell = openProject({
    'app/package.json': { name: 'app', workspaces: ['packages/*'], allowScripts: { esbuild: true } },
    'app/packages/api/package.json': {
      name: 'api',
      version: '1.0.0',
      dependencies: { debug: '^4.3.0', semver: '^6.0.0' },
    },
    'app/packages/api/index.js': "module.exports = require('semver/package.json').version[0];",
    'app/packages/web/package.json': {
      name: 'web',
      version: '1.0.0',
      dependencies: { api: '^1.0.0', semver: '^7.0.0', dom: 'npm:react-dom@>=19' },
      devDependencies: { esbuild: '>=0.25.0' },
    },
    'app/packages/web/index.js': `module.exports = [
      require('api'),
      require('semver/package.json').version[0],
      typeof require('dom').createPortal,
    ].join();`,
  });
  await shell.lockstep('install');
  assert.equal(await shell.require('web'), '6,7,function');
  assert.equal(await evaluate(shell, TRANSFORM), 'let a = 1;');

  const { api, web } = JSON.parse((await shell.lockstep('ls', '--all', '--json')).stdout).dependencies;
  assert.match(api.dependencies.debug.dependencies.ms.version, /^2\./);
  assert.equal(web.dependencies.dom.dependencies.react.type, 'peer');
  assert.ok((await outdatedRows(shell)).includes('api: semver'));
  await linksAndUnlinks(shell);
  await agreesWithNpm(shell);
});
