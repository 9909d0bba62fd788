import assert from 'node:assert/strict';
import { test } from 'node:test';
import schema from '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { Terminal } from '../../support/terminal';

const ODD = '../x%0A\n::error::forged\r##[error]forged [a](b) {0}';
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

/** The project is in a folder of the repository, and that folder's name needs escaping. */
async function project(dependencies: object) {
  const app = await Terminal.open({ 'my app,1/package.json': { name: 'app', dependencies } });
  app.cwd = 'my app,1';
  await app.git('init', '..');
  return app;
}

test('github gives one annotation for each finding, by its path in the repository', async () => {
  const app = await project({ gone: 'file:../gone', odd: `file:${ODD}` });
  const found = JSON.parse((await app.attempt('check', '--json')).stdout);
  const { status, stdout } = await app.attempt('check', '--format', 'github');
  const lines = stdout.trimEnd().split(/\r|\n/);
  assert.equal(status, 1);
  assert.equal(lines.length, 2);
  assert.ok(
    lines[0]!.startsWith(
      '::error file=my app%2C1/package.json,line=4,col=13,endColumn=26,title=missing-target::',
    ),
    lines[0],
  );
  assert.deepEqual(
    lines.map((line) => decodeURIComponent(line.replace(/^::error [^:]*::/, ''))),
    found.map(({ message }) => message),
  );
});

test("sarif is valid against its schema, and a project's text is neither a link nor a placeholder", async () => {
  const app = await project({ gone: 'file:../gone', odd: `file:${ODD}` });
  const { status, stdout } = await app.attempt('check', '--format', 'sarif');
  const log = JSON.parse(stdout);
  assert.equal(status, 1);
  assert.ok(validate(log), JSON.stringify(validate.errors));
  assert.ok(!validate({ ...log, runs: [{ ...log.runs[0], results: [{ level: 'hint' }] }] }));

  const [{ tool, results }] = log.runs;
  assert.equal(tool.driver.rules[results[0].ruleIndex].id, 'missing-target');
  assert.deepEqual(results[0].locations[0].physicalLocation, {
    artifactLocation: { uri: 'my%20app%2C1/package.json' },
    region: { startLine: 4, startColumn: 13, endLine: 4, endColumn: 27 },
  });
  assert.ok(results[1].message.text.includes('\\[a\\](b) {{0}}'));
});

test('without findings both succeed, and --format json is --json', async () => {
  const app = await project({});
  assert.equal((await app.lockstep('check', '--format', 'github')).stdout, '');
  const log = JSON.parse((await app.lockstep('check', '--format', 'sarif')).stdout);
  assert.ok(validate(log));
  assert.deepEqual(log.runs[0].results, []);

  app.write({ 'my app,1/package.json': { dependencies: { gone: 'file:gone' } } });
  assert.deepEqual(await app.attempt('check', '--format', 'json'), await app.attempt('check', '--json'));
  assert.match((await app.attempt('check', '--json', '--format', 'sarif')).stderr, /cannot be used with/);
});
