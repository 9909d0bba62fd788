// Reports the cases of host-suite.ts, which run inside the editor.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { build } from 'esbuild';
import { prepareExample, WORKSPACE_FILE } from '../example/prepare';
import type { Verdict } from './host-suite';
import { runInExtensionHost } from './support/host-runners';

test('in the extension host', async (t) => {
  const example = await prepareExample();
  example.registry.publish({ name: 'scripted', version: '1.0.0', scripts: { install: 'echo yes > ran' } });
  const suite = path.join(example.home, 'suite.js');
  const verdictsFile = path.join(example.home, 'verdicts.json');
  await build({
    entryPoints: [path.join(__dirname, 'host-suite.ts')],
    outfile: suite,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
  });

  const env = { ...example.env, LOCKSTEP_TEST_VERDICTS: verdictsFile };
  await runInExtensionHost({ suite, workspace: example.path(WORKSPACE_FILE), env });

  assert.ok(fs.existsSync(verdictsFile), 'The extension host ended before the suite did.');
  const verdicts: Verdict[] = JSON.parse(fs.readFileSync(verdictsFile, 'utf8'));
  assert.notEqual(verdicts.length, 0);
  for (const { name, failure } of verdicts) {
    await t.test(name, () => assert.ok(failure === undefined, failure));
  }
});
