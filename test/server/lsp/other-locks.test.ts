// The built server in pnpm, yarn and bun projects.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Hover, Location } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { eventually } from '../../support/eventually';
import { OTHER_LOCKS } from '../../support/other-locks';
import { asText, writeFiles } from '../../support/scratch';
import { startEditor } from '../../support/server/stdio-editor';

const ENTRIES = {
  'pnpm 12': ['lib@1.1.0', 'lib@2.0.0', /lib(?=: 2\.0\.0\n$)/],
  'yarn 1': ['lib@^1.0.0', 'lib@^2.0.0, "next@npm:lib@^2.0.0"', /lib(?= "\^2)/],
  'yarn 4': ['"lib@npm:^1.0.0"', '"lib@npm:^2.0.0, next@npm:lib@^2.0.0"', /lib(?=: "npm:\^2)/],
  bun: ['"lib"', '"user/lib"'],
} as const;

for (const [name, [direct, nested, inLock]] of Object.entries(ENTRIES)) {
  test(`${name}: hover, and Go to Definition into the lockfile and within it`, async (t) => {
    const { files, lock, lockName } = OTHER_LOCKS[name as keyof typeof ENTRIES];
    const editor = await startEditor(t, files);
    const leadsTo = async (file: string, marked: string) => {
      const { uri, range } = await editor.request<Location>(
        'definition',
        file,
        await editor.openAtCursor(file, marked),
      );
      assert.equal(uri, editor.uri(lockName));
      return TextDocument.create('', '', 1, lock).getText(range);
    };
    const manifest = asText(files['package.json']).replace('"lib"', '"l|ib"');
    assert.equal(await leadsTo('package.json', manifest), direct);
    const hover = await editor.request<Hover>(
      'hover',
      'package.json',
      await editor.openAtCursor('package.json', manifest),
    );
    assert.deepEqual(hover.contents, {
      kind: 'plaintext',
      value: 'Locked: 1.1.0 · Not installed',
    });
    if (inLock) assert.equal(await leadsTo(lockName, lock.replace(inLock, 'l|ib')), nested);
  });
}

test('unsaved YAML is checked as it is typed, and a change on the disk that no watcher reports is seen after a keystroke', async (t) => {
  const { files, lock } = OTHER_LOCKS['pnpm 10'];
  const editor = await startEditor(t, files);
  const codesIn = (name: string) =>
    editor.pushed.get(editor.uri(name))?.map(({ code, range }) => `${code} ${range.start.line}`);

  await editor.open('pnpm-workspace.yaml', `${files['pnpm-workspace.yaml']}overrides:\n  lib: 2.0.0\n`);
  await eventually(() => assert.deepEqual(codesIn('pnpm-workspace.yaml'), ['lock-settings-changed 3']));
  await editor.open('pnpm-lock.yaml', lock.replace('  lib@2.0.0: {}\n\n', ''));
  await eventually(() => assert.deepEqual(codesIn('pnpm-lock.yaml'), ['lock-unmet-dependency 20']));
  await editor.change('pnpm-lock.yaml', lock);

  writeFiles(editor.folder, { 'packages/new/package.json': { name: 'new', dependencies: { lib: '1' } } });
  await editor.change('pnpm-workspace.yaml', String(files['pnpm-workspace.yaml']));
  await eventually(() =>
    assert.deepEqual(codesIn('packages/new/package.json'), ['lock-missing-dependency 1']),
  );
  assert.deepEqual([codesIn('pnpm-workspace.yaml'), codesIn('pnpm-lock.yaml')], [[], []]);
});
