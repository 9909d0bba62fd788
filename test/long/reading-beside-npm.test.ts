// `ls`, `why` and `outdated` beside npm's, on generated projects as npm installs them and after damage.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  HARM_TO_FILES,
  HARM_TO_INSTALL,
  harmsOf,
  monorepos,
  openGenerated,
} from '../support/generated/damaged-projects';
import { name, runsOr, SEED } from '../support/generated/generated-projects';
import type { Terminal } from '../support/terminal';

const { declare, undeclare, 'change a range': changeRange } = HARM_TO_FILES;
const sorted = (lines: Iterable<string>) => [...new Set(lines)].sort();
const ask = async (terminal: Terminal, ours: string[], theirs = ours) => {
  const outcomes = await Promise.all([
    terminal.attempt(...ours, '--json'),
    terminal.attemptNpm(...theirs, '--json'),
  ]);
  return outcomes.map(({ status, stdout }) => ({ status, json: stdout && JSON.parse(stdout) }));
};

/** Each edge as `dependent > package`. Which row of a package is opened differs, and changes no edge. */
function edgesIn(dependent: string, { dependencies = {} }, describe: (node) => string | undefined): string[] {
  return Object.entries<object>(dependencies).flatMap(([name, node]) => {
    const state = describe(node);
    return state ? [`${dependent} > ${name}@${state}`, ...edgesIn(`${name}@${state}`, node, describe)] : [];
  });
}

function namesWhere({ dependencies = {} }, has: (node) => unknown): string[] {
  return Object.entries<object>(dependencies).flatMap(([name, node]) => [
    ...(has(node) ? [name] : []),
    ...namesWhere(node, has),
  ]);
}

async function compareLs(terminal: Terminal, flags: string[]) {
  const [ours, theirs] = await ask(terminal, ['ls', '--all', ...flags]);
  assert.deepEqual(
    sorted(
      edgesIn('', ours!.json, ({ state, version }) =>
        state === 'missing' ? state : state !== 'extraneous' && version,
      ),
    ),
    sorted(
      edgesIn('', theirs!.json, ({ missing, version, extraneous }) =>
        missing ? 'missing' : !extraneous && version,
      ),
    ),
  );
  assert.deepEqual(
    sorted(namesWhere(ours!.json, ({ state }) => state === 'invalid')),
    sorted(namesWhere(theirs!.json, ({ invalid }) => invalid)),
  );
  assert.equal(ours!.status, theirs!.status);
  return ours!.status;
}

/** `npm ls` hides the extraneous packages in a workspace, and `npm query` does not. */
async function compareExtraneous(terminal: Terminal) {
  const [ours, theirs] = await ask(terminal, ['ls', '--all'], ['query', ':extraneous']);
  const shown = namesWhere(ours!.json, ({ state }) => state === 'extraneous');
  const own = theirs!.json.filter(({ location }) => /^(?!\.\.).*node_modules/.test(location));
  const nameOf = ({ location }) => location.replace(/.*node_modules\//, '');
  assert.deepEqual(
    shown.filter((each) => !theirs!.json.some((node) => nameOf(node) === each || node.name === each)),
    [],
  );
  // For npm, what only waits for a missing package is extraneous too. We mark the one cause.
  const { packages } = terminal.readJson('app/package-lock.json');
  assert.deepEqual(
    own.filter((node) => !packages[node.location] && !shown.includes(nameOf(node))).map(nameOf),
    [],
  );
}

/** Returns how many packages it compared. */
async function compareWhy(terminal: Terminal, name: string) {
  const [ours, theirs] = await ask(terminal, ['why', name], ['explain', name]);
  const required = (theirs!.status === 0 ? theirs!.json : []).filter(({ extraneous }) => !extraneous);
  // Where npm finds none installed, we go on to the lock.
  if (required.length === 0) return 0;
  // `npm explain` leaves out a dependent whose range is not met, which is the one that people are looking for.
  const listed = JSON.parse((await terminal.attempt('ls', '--all', '--json')).stdout);
  if (namesWhere(listed, ({ state }) => state === 'invalid').length > 0) return 0;
  const isRequired = ({ from }) => !from.extraneous;
  assert.deepEqual(
    sorted(
      ours!.json.flatMap(({ location, version, chains }) =>
        chains.map((chain) => `${chain.at(-2).location} > ${location}@${version}`),
      ),
    ),
    sorted(
      required.flatMap(({ location, version, dependents }) =>
        dependents
          .filter(isRequired)
          .map(
            ({ from }) =>
              `${from.location === terminal.path('app') ? '' : from.location} > ${location}@${version}`,
          ),
      ),
    ),
  );
  return required.length;
}

async function compareOutdated(terminal: Terminal, flags: string[]) {
  const [ours, theirs] = await ask(terminal, ['outdated', ...flags]);
  const theirRows = Object.entries<object>(theirs!.json).flatMap(([name, rows]) =>
    [rows]
      .flat()
      .map(
        ({ current = 'MISSING', wanted, latest, dependent }) =>
          `${dependent}: ${name.replace(/:.*/, '')} ${current} ${wanted} ${latest}`,
      ),
  );
  // Ours alone are a missing folder's row, and the rows of a workspace whose symlink is missing.
  const ourRows = ours!.json.filter(
    ({ wanted, location }) =>
      wanted !== 'LOCAL' && (location === 'app' || terminal.exists(`app/node_modules/${location}`)),
  );
  assert.deepEqual(
    sorted(
      ourRows.map((row) => `${row.location}: ${row.package} ${row.current} ${row.wanted} ${row.latest}`),
    ),
    sorted(theirRows),
  );
  return ourRows.length;
}

test('ls --all, why and outdated say what npm says', async () => {
  const { terminal, installWithNpm } = await openGenerated();
  const harms = harmsOf(
    { ...HARM_TO_INSTALL, declare: declare!, undeclare: undeclare!, changeRange: changeRange! },
    2,
  );
  const seen = { monorepos: 0, problems: 0, explained: 0, outdated: 0 };
  await fc.assert(
    fc.asyncProperty(monorepos, harms, name, async (files, harms, asked) => {
      await installWithNpm(files);
      const compare = async () => {
        seen.problems += (await compareLs(terminal, [])) ?? 0;
        await compareExtraneous(terminal);
        seen.explained += await compareWhy(terminal, asked);
        seen.outdated += await compareOutdated(terminal, []);
      };
      await compare();
      if (terminal.exists('app/packages/api')) {
        seen.monorepos++;
        await compareLs(terminal, ['-w', 'api']);
        await compareOutdated(terminal, ['-w', 'w']);
      }
      for (const harm of harms) harm(terminal);
      // Or npm would answer from its index, without looking.
      terminal.remove('app/node_modules/.package-lock.json');
      await compare();
    }),
    { seed: SEED, numRuns: runsOr(8), unbiased: true, endOnFailure: true },
  );
  assert.ok(
    Object.values(seen).every((count) => count > 2),
    JSON.stringify(seen),
  );
});
