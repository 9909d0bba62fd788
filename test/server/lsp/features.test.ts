// Hover, navigation and completion, from the built server.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { CompletionItem, DocumentLink, Hover, Location, TextEdit } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { asText } from '../../support/scratch';
import { lockOf } from '../../support/server/findings';
import { applied, HEALTHY, startEditor } from '../../support/server/stdio-editor';

test('hover shows what differs among declared, locked, installed and linked, as plain text', async (t) => {
  const editor = await startEditor(t, {
    ...HEALTHY,
    'node_modules/a/package.json': { version: '[x](command:y)' },
  });
  const hover = await editor.request<Hover>(
    'hover',
    'package.json',
    await editor.openAtCursor('package.json', '{"dependencies": {"a": "^1|.0.0"}}'),
  );
  assert.deepEqual(hover.contents, {
    kind: 'plaintext',
    value: 'Locked: 1.0.0 · Installed: [x](command:y)',
  });
  assert.equal(
    await editor.request(
      'hover',
      'package.json',
      await editor.openAtCursor('package.json', '{"scripts": {"a": "|"}, "dependencies": {"a": "1"}}'),
    ),
    null,
  );
});

test('go to definition leads to the entry that a manifest or another entry gets', async (t) => {
  const lock = asText(
    lockOf({ a: { dependencies: { b: '2' } }, b: {}, 'node_modules/a/node_modules/b': {} }),
  );
  const editor = await startEditor(t, { 'package.json': {}, 'package-lock.json': lock });
  const leadsTo = async (name: string, marked: string) => {
    const { uri, range } = await editor.request<Location>(
      'definition',
      name,
      await editor.openAtCursor(name, marked),
    );
    assert.equal(uri, editor.uri('package-lock.json'));
    return TextDocument.create('', 'json', 1, lock).getText(range);
  };
  assert.equal(await leadsTo('package.json', '{"devDependencies": {"|b": "1"}}'), '"node_modules/b"');
  assert.equal(
    await leadsTo('package-lock.json', lock.replace('"b":', '"b|":')),
    '"node_modules/a/node_modules/b"',
  );
});

test('a local specifier that leads somewhere is a link', async (t) => {
  const editor = await startEditor(t, {
    'package.json': '{"dependencies":{"a":"file:my #lib","b":"file:gone"}}',
    'my #lib/package.json': {},
  });
  assert.deepEqual(await editor.request<DocumentLink[]>('documentLink', 'package.json'), [
    {
      range: { start: { line: 0, character: 22 }, end: { line: 0, character: 34 } },
      target: editor.uri('my #lib/package.json'),
    },
  ]);
});

test('paths complete after file:, in half-typed JSON, the declared package first', async (t) => {
  const editor = await startEditor(t, {
    ...HEALTHY,
    '../zed/package.json': { name: 'lib' },
    '../other/package.json': {},
    '../docs/a.md': '',
    '../lib-1.0.0.tgz': '',
    '../notes.txt': '',
    'src/x.js': '',
  });
  const complete = async (marked: string) =>
    (
      await editor.request<CompletionItem[]>(
        'completion',
        'package.json',
        await editor.openAtCursor('package.json', marked),
      )
    ).sort((one, other) => (one.sortText! < other.sortText! ? -1 : 1));
  const labels = async (marked: string) => (await complete(marked)).map(({ label }) => label);

  assert.deepEqual(await labels('{\n"dependencies": {\n"lib": "file:../|\n'), [
    'zed',
    'lib-1.0.0.tgz',
    'other',
    'projet né',
    '../',
    'docs/',
  ]);
  assert.deepEqual(await labels('{"overrides": {"a": {"lib": "file:|"}}}'), ['../', 'src/']);
  assert.deepEqual(await labels('{"scripts": {"lib": "file:|"}}'), []);
  assert.deepEqual(await labels('{"dependencies": {"lib": "^|"}}'), []);
  const [first] = await complete('{"dependencies": {"lib": "file:../z|"}}');
  assert.equal(
    applied('{"dependencies": {"lib": "file:../z"}}', [first.textEdit as TextEdit]),
    '{"dependencies": {"lib": "file:../zed"}}',
  );
});
