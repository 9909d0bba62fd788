// An install skips its plan while the receipt of the last one holds. So whatever a plan reads, the receipt has to ask about.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import type { Question } from '../../../extension/engine/disk/observations';
import { installed, source } from '../../support/linked-app';
import { pack, v1 } from '../../support/registry';
import { REPOSITORY } from '../../support/scratch';
import type { Terminal } from '../../support/terminal';

type Read = [what: 'content' | 'names' | 'presence', file: string];

const EXEMPT = [
  // Our own code and its compiled form, the receipt, and the project lock with its look at who holds it.
  / <dist>\//,
  / <home>\/lockstep\/(compiled|locks|projects\/\w+\/\.?install\.json)/,
  /^\w+ \/proc\//,
  // The journal stamps these, to notice another installer that runs meanwhile.
  /^presence .*\/node_modules\/\.(pnpm\/lock\.yaml|yarn-integrity|yarn-state\.yml)$/,
  // Every command looks above the project for a root that has it as a workspace, before any receipt.
  /^presence (<work>|[^<]*)\/package\.json$/,
  // npm's cache and the certificate matter only to a download.
  / <home>\/cache\/|\/certificate\.pem$/,
  // The C library does not change under one Node, and the settings have Node's stamp.
  / \/usr\/bin\/ldd$/,
  // Each command is a symlink, which cannot change without changing the stamp of .bin.
  /\/node_modules\/\.bin\/[^/]+$/,
];

const PACKAGES = [
  v1('command', { bin: 'index.js' }),
  v1('unbuilt', { bin: 'built.js' }),
  v1('held', { scripts: { postinstall: 'node index.js' } }),
  v1('elsewhere', { os: ['aix'] }),
];

test('a plain project', async () => {
  const terminal = await installed(
    { lib: '1', user: '1', '@s/a': '1', command: '1', unbuilt: '1' },
    {},
    PACKAGES,
  );
  assert.deepEqual(await findUnrecordedReads(terminal), []);
});

test('workspaces, local folders, a tarball, .npmrc and held scripts', async () => {
  const terminal = await installed(
    undefined,
    {
      'app/package.json': {
        workspaces: ['packages/*'],
        dependencies: {
          lib: '1',
          held: '1',
          local: 'file:local',
          outside: 'file:../outside',
          packed: 'file:packed.tgz',
        },
        devDependencies: { tool: '1' },
        optionalDependencies: { elsewhere: '1' },
      },
      'app/.npmrc': 'omit=dev',
      'app/packed.tgz': pack(v1('packed')),
      ...source('app/packages/one', { name: 'one', bin: 'index.js', dependencies: { lib: '2' } }),
      ...source('app/packages/two', { name: 'two', dependencies: { one: '*' } }),
      ...source('app/local', { name: 'local', bin: 'index.js', dependencies: { other: '1' } }),
      ...source('outside', { name: 'outside', bin: 'index.js' }),
    },
    PACKAGES,
  );
  assert.deepEqual(await findUnrecordedReads(terminal), []);
});

test('a development link', async () => {
  const terminal = await installed({ lib: '1', user: '1', command: '1' }, {}, PACKAGES);
  await terminal.lockstep('link', '../lib');
  // An install that skips its plan still looks at each link, and puts it in place.
  const ofLinks = [/\/lib\/(package|\.lockstep-synced)\.json$/, /\/\.lockstep\/synced\/lib$/];
  assert.deepEqual(await findUnrecordedReads(terminal, ofLinks), []);
});

test('under ignore-scripts, an install that skips its plan does not ask for approvals either', async () => {
  const terminal = await installed({ held: '1' }, {}, PACKAGES);
  assert.match((await terminal.lockstep('install')).stderr, /were held/);
  const planned = await terminal.lockstep('install', '--ignore-scripts');
  assert.deepEqual(await terminal.lockstep('install', '--ignore-scripts'), planned);
});

/** Makes an install that has nothing to do, and returns the reads whose answers could change unnoticed by its receipt. */
async function findUnrecordedReads(terminal: Terminal, alsoExempt: RegExp[] = []): Promise<string[]> {
  const reads = await readsOf(terminal, async () => {
    assert.equal((await terminal.lockstep('install')).stdout, 'Already up to date.\n');
  });
  const nameOf = (file: string): string =>
    file
      .replace(terminal.folder, '<work>')
      .replace(terminal.home, '<home>')
      .replace(path.join(REPOSITORY, 'dist'), '<dist>')
      .replaceAll(path.sep, '/');
  assert.ok(
    reads.some(([, file]) => nameOf(file) === '<dist>/npm-settings.js'),
    'No plan was made.',
  );

  const questions = questionsOf(terminal);
  const asked = await readsOf(terminal, () => askAsReceiptDoes(terminal, questions));
  const wasAsked = (file: string, what?: Read[0]): boolean =>
    asked.some(([how, each]) => each === file && (!what || how === what));
  // A file's stamp stands for its content. In node_modules, `installed` stamps each file that it looks at.
  const isStamped = (file: string): boolean =>
    nameOf(file).includes('/node_modules/')
      ? wasAsked(file) && !questions.some(([kind, each]) => each === file && kind === 'kind')
      : questions.some(([kind, each]) => each === file && /^(read|bytes|tarball)$/.test(kind));
  // A listing of node_modules tells which entries it has, other than the dot folders of tools.
  const isListed = (file: string): boolean =>
    /\/node_modules\/(\.lockstep\/(aside\/)?)?([^./][^/]*|\.lockstep|\.bin|\.[^/]+\.json)$/.test(
      nameOf(file),
    ) && isListedOrAbsent(path.dirname(file));
  const isListedOrAbsent = (folder: string): boolean =>
    wasAsked(folder, 'names') || (!fs.existsSync(folder) && (wasAsked(folder) || isListed(folder)));
  const isCovered = ([what, file]: Read): boolean => {
    if (wasAsked(file, what) || isStamped(file)) return true;
    return what === 'presence'
      ? wasAsked(file) || isListed(file)
      : what === 'names' && isListedOrAbsent(file);
  };

  const unrecorded = reads
    .filter((read) => !isCovered(read))
    .map(([what, file]) => `${what} ${nameOf(file)}`)
    .filter((read) => ![...EXEMPT, ...alsoExempt].some((pattern) => pattern.test(read)));
  return [...new Set(unrecorded)];
}

function questionsOf(terminal: Terminal): Question[] {
  const projects = path.join(terminal.env.LOCKSTEP_HOME!, 'projects');
  const receipts = fs
    .readdirSync(projects)
    .map((name) => JSON.parse(fs.readFileSync(path.join(projects, name, 'install.json'), 'utf8')));
  return receipts.find(({ root }) => root === terminal.path('app')).questions;
}

/** Digests the settings and asks the questions again, and reads nothing else of the project. */
function askAsReceiptDoes(terminal: Terminal, questions: Question[]) {
  const load = (file: string) =>
    `require(${JSON.stringify(path.join(REPOSITORY, 'extension/engine', file))})`;
  const script = `
    ${load('operations/installing/receipt.ts')}.openInputs(process.cwd(), [], {});
    ${load('disk/observations.ts')}.askAgain(${JSON.stringify(questions)});`;
  return terminal.run(process.execPath, '--require', require.resolve('tsx/cjs'), '-e', script);
}

async function readsOf({ env, home }: Terminal, work: () => Promise<unknown>): Promise<Read[]> {
  const log = path.join(home, 'reads');
  fs.writeFileSync(log, '');
  env.LOCKSTEP_TEST_READS = log;
  env.NODE_OPTIONS = `--require ${JSON.stringify(path.join(REPOSITORY, 'test/support/log-reads.cjs'))}`;
  await work();
  return fs
    .readFileSync(log, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
