// Findings and their fixes, from the built server.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import type { Diagnostic } from 'vscode-languageserver';
import { eventually } from '../../support/eventually';
import { asText, writeFiles } from '../../support/scratch';
import { lockOf } from '../../support/server/findings';
import { applied, DRIFTED, HEALTHY, startEditor } from '../../support/server/stdio-editor';

test('pushes findings for unsaved text, and drops them when it is closed unsaved', async (t) => {
  const editor = await startEditor(t, HEALTHY);
  await editor.open('package.json', asText(HEALTHY['package.json']));
  await editor.expectCodes('package.json', []);

  const textDocument = { uri: editor.uri('package.json'), version: 2 };
  const range = { start: { line: 2, character: 11 }, end: { line: 2, character: 12 } };
  await editor.connection.sendNotification('textDocument/didChange', {
    textDocument,
    contentChanges: [{ range, text: '2' }],
  });
  await editor.expectCodes('package.json', ['lock-version-mismatch']);
  const [diagnostic] = editor.pushed.get(textDocument.uri)!;
  assert.deepEqual(diagnostic.range, { start: { line: 2, character: 9 }, end: { line: 2, character: 17 } });
  assert.equal(diagnostic.relatedInformation![0].location.uri, editor.uri('package-lock.json'));

  await editor.connection.sendNotification('textDocument/didClose', { textDocument });
  await editor.expectCodes('package.json', []);
});

test('answers a client that pulls, and pushes only for its closed files', async (t) => {
  const editor = await startEditor(t, HEALTHY, { capabilities: { textDocument: { diagnostic: {} } } });
  assert.ok(editor.capabilities.diagnosticProvider);
  await editor.open('package.json', DRIFTED);
  const report: { items: Diagnostic[] } = await editor.connection.sendRequest('textDocument/diagnostic', {
    textDocument: { uri: editor.uri('package.json') },
  });
  assert.deepEqual(
    report.items.map(({ code }) => code),
    ['lock-version-mismatch'],
  );
  await editor.change('package.json', '{}');
  await editor.expectCodes('package-lock.json', ['lock-extra-dependency']);
  assert.deepEqual([...editor.pushed.keys()], [editor.uri('package-lock.json')]);
});

test('findings follow the other file, open or closed', async (t) => {
  const editor = await startEditor(t, { ...HEALTHY, 'package.json': DRIFTED });
  await editor.expectCodes('package.json', ['lock-version-mismatch']);

  writeFiles(editor.folder, {
    'package-lock.json': lockOf({ a: { version: '2.0.0' } }),
    'node_modules/a/package.json': { version: '2.0.0' },
  });
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', {
    changes: [{ uri: editor.uri('package-lock.json'), type: 2 }],
  });
  await editor.expectCodes('package.json', []);

  await editor.open('package.json', '{}');
  await editor.expectCodes('package-lock.json', ['lock-extra-dependency']);
});

test("offers fixes under the editor's own URIs, and advice for one that needs the engine", async (t) => {
  const editor = await startEditor(t, { ...HEALTHY, 'package.json': DRIFTED }, { throughSymlink: true });
  await editor.expectCodes('package.json', ['lock-version-mismatch']);
  const [update, take] = await editor.fixesFor('package.json');
  assert.equal(take.edit!.changes![editor.uri('package.json')][0].newText, '"^1.0.0"');

  await editor.connection.sendRequest('workspace/executeCommand', update.command);
  await eventually(() => assert.match(editor.messages.join(), /Run "lockstep install" in /));
});

test('reports broken JSON, but nothing under node_modules', async (t) => {
  const editor = await startEditor(t, HEALTHY);
  await editor.open('node_modules/a/package.json', '{');
  await editor.open('package.json', '{');
  await editor.expectCodes('package.json', ['syntax']);
  assert.deepEqual([...editor.pushed.keys()], [editor.uri('package.json')]);
});

test('notices, with no word from the editor, a target that appears outside the folder and a switch of branch', async (t) => {
  const editor = await startEditor(t, {
    ...HEALTHY,
    'package.json': { dependencies: { a: '^1.0.0' }, overrides: { lib: 'file:../lib' } },
  });
  await editor.expectCodes('package.json', ['missing-target']);
  writeFiles(editor.folder, { '../lib/package.json': {} });
  await editor.expectCodes('package.json', []);
  writeFiles(editor.folder, { 'package-lock.json': lockOf({ a: { version: '1.5.0' } }) });
  await editor.expectCodes('package.json', ['installed-mismatch']);
});

test("an edit to one workspace updates another's findings, and a folder can be added and removed", async (t) => {
  const editor = await startEditor(
    t,
    {
      'package.json': { workspaces: ['w/*'] },
      'w/a/package.json': { name: 'a', dependencies: { b: '^1.0.0' } },
      'w/b/package.json': { name: 'b', version: '1.0.0' },
      'package-lock.json': lockOf({
        a: { link: true, resolved: 'w/a' },
        b: { link: true, resolved: 'w/b' },
        'w/a': {},
        'w/b': {},
      }),
      '../second/package.json': '{',
    },
    { capabilities: { workspace: { workspaceFolders: true } } },
  );
  await editor.open('w/b/package.json', asText({ name: 'b', version: '2.0.0' }));
  await editor.expectCodes('w/a/package.json', ['lock-version-mismatch']);

  const second = [{ uri: editor.uri('../second'), name: 'second' }];
  await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', {
    event: { added: second, removed: [] },
  });
  await editor.expectCodes('../second/package.json', ['syntax']);
  await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', {
    event: { added: [], removed: second },
  });
  await editor.expectCodes('../second/package.json', []);
});

test('a code links to its section of the manual, and a quick fix turns it off', async (t) => {
  const editor = await startEditor(t, { ...HEALTHY, 'package.json': DRIFTED });
  await editor.expectCodes('package.json', ['lock-version-mismatch']);
  const page = new URL(editor.pushed.get(editor.uri('package.json'))![0].codeDescription!.href);
  const line = Number(page.hash.replace('#L', ''));
  assert.equal(
    fs.readFileSync(fileURLToPath(page), 'utf8').split('\n')[line - 1],
    '### lock-version-mismatch',
  );

  const turnOff = (await editor.fixesFor('package.json')).at(-1)!;
  const text = applied(DRIFTED, turnOff.edit!.changes![editor.uri('package.json')]);
  assert.equal(
    text,
    asText({ ...JSON.parse(DRIFTED), lockstep: { findings: { 'lock-version-mismatch': 'off' } } }),
  );
  await editor.open('package.json', text);
  await eventually(() =>
    assert.ok(
      !editor.pushed.get(editor.uri('package.json'))!.some(({ code }) => code === 'lock-version-mismatch'),
    ),
  );
});

test('fix-all applies the safe fixes and no other', async (t) => {
  const text = (a: string, b: string) => asText({ overrides: { a, b, c: 'file:gone' } });
  const editor = await startEditor(t, {
    'package.json': text('./a', 'file:B'),
    'a/package.json': {},
    'b/package.json': {},
    'c/package.json': {},
  });
  await editor.expectCodes('package.json', ['path-case', 'missing-target', 'noncanonical-path']);
  const [fixAll, ...others] = await editor.fixesFor('package.json', ['source.fixAll']);
  assert.deepEqual([fixAll.kind, others], ['source.fixAll.lockstep', []]);
  assert.equal(
    applied(text('./a', 'file:B'), fixAll.edit!.changes![editor.uri('package.json')]),
    text('file:a', 'file:b'),
  );
});
