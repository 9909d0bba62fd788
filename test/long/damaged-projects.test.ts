// What we say of npm, and of our own installs, has to be true of any damaged project. The real npm is the judge.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  DELETE_LOCK,
  HARM_TO_FILES,
  HARM_TO_INSTALL,
  harmsOf,
  monorepos,
  openGenerated,
} from '../support/generated/damaged-projects';
import { runsOr, SEED } from '../support/generated/generated-projects';

const PARAMETERS = { seed: SEED, numRuns: runsOr(10), unbiased: true, endOnFailure: true };
const NAMED_CAUSE =
  /^error: (Peer dependencies conflict|\S+ is declared as \S+ and overridden with|No matching version found)/m;

test('ci goes ahead exactly where npm ci does, and check says so where npm ci fails', async () => {
  const { terminal, installWithNpm } = await openGenerated();
  const seen = { claims: 0, warnedAndInstalled: 0 };
  await fc.assert(
    fc.asyncProperty(monorepos, harmsOf(HARM_TO_FILES, 2), async (files, harms) => {
      await installWithNpm(files);
      for (const harm of harms) harm(terminal);
      const check = await terminal.attempt('check');
      const theirs = await terminal.attemptNpm('ci', '--dry-run');
      const before = terminal.snapshot('app');
      const ours = await terminal.attempt('ci');
      const context = [check.stdout, theirs.stderr.slice(0, 800), ours.stderr].join('\n');

      assert.equal(ours.status === 0, theirs.status === 0, context);
      if (theirs.status === 0) assert.doesNotMatch(check.stdout, /npm (ci will fail|will refuse)/, context);
      else {
        assert.equal(check.status, 1, context);
        assert.deepEqual(terminal.snapshot('app'), before);
      }
      if (check.stdout.includes('npm ci will fail')) seen.claims++;
      if (check.status === 1 && ours.status === 0) {
        assert.match(ours.stderr, /^warning: /m, context);
        seen.warnedAndInstalled++;
      }
    }),
    PARAMETERS,
  );
  assert.ok(seen.claims > 1 && seen.warnedAndInstalled > 1, JSON.stringify(seen));
});

test('after an install, check --installed is clean, or the install has failed and named the cause', async () => {
  const { terminal, installWithNpm } = await openGenerated();
  const harms = harmsOf({ ...HARM_TO_FILES, ...HARM_TO_INSTALL, ...DELETE_LOCK }, 3);
  let fixes = 0;
  await fc.assert(
    fc.asyncProperty(monorepos, harms, fc.boolean(), async (files, harms, hasReceipt) => {
      await installWithNpm(files);
      if (hasReceipt) await terminal.lockstep('install');
      for (const harm of harms) harm(terminal);
      const { status, stderr } = await terminal.attempt('install');
      if (status !== 0) return assert.match(stderr, NAMED_CAUSE);

      const left = JSON.parse((await terminal.attempt('check', '--installed', '--json')).stdout);
      for (const { message } of left) {
        // npm itself leaves these two in any lock that it makes, and the install has to have said so.
        assert.match(message, /needs the peer|does not tell the two apart/, stderr);
        assert.ok(stderr.includes(message) && !stderr.includes(`${message} This install fixed`), stderr);
      }
      if (stderr.includes('This install fixed that.')) fixes++;
    }),
    PARAMETERS,
  );
  assert.ok(fixes > 2, `Only ${fixes} installs fixed anything.`);
});
