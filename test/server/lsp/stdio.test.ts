// The built server, as any editor would start it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test, type TestContext } from 'node:test';
import { createProtocolConnection, type CodeAction, type Diagnostic } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { eventually } from '../../support/eventually';
import { lockOf } from '../../support/findings';
import {
  asText,
  makeTemporaryFolder,
  REPOSITORY,
  writeFiles,
  type FileContents,
} from '../../support/scratch';

const HEALTHY = {
  'package.json': { dependencies: { a: '^1.0.0' } },
  'package-lock.json': lockOf({ a: { version: '1.0.0' } }),
};
const DRIFTED = asText({ dependencies: { a: '^2.0.0' } });

async function startEditor(
  t: TestContext,
  files: FileContents,
  { capabilities = {}, throughSymlink = false } = {},
) {
  const real = path.join(makeTemporaryFolder(), 'projet né');
  const folder = throughSymlink ? `${real} shortcut` : real;
  writeFiles(real, files);
  if (throughSymlink) fs.symlinkSync(real, folder, 'junction');
  const uri = (name: string) => URI.file(path.join(folder, name)).toString();

  const server = spawn(process.execPath, [path.join(REPOSITORY, 'dist/server.js'), '--stdio']);
  t.after(() => server.kill());
  const connection = createProtocolConnection(server.stdout, server.stdin);
  const pushed = new Map<string, Diagnostic[]>();
  const messages: string[] = [];
  connection.onNotification(
    'textDocument/publishDiagnostics',
    (params) => void pushed.set(params.uri, params.diagnostics),
  );
  connection.onNotification('window/showMessage', ({ message }) => void messages.push(message));
  connection.listen();
  const initialized: { capabilities: Record<string, unknown> } = await connection.sendRequest('initialize', {
    processId: null,
    rootUri: uri(''),
    capabilities,
  });
  await connection.sendNotification('initialized', {});

  return {
    connection,
    folder,
    uri,
    pushed,
    messages,
    capabilities: initialized.capabilities,
    open: (name: string, text: string) =>
      connection.sendNotification('textDocument/didOpen', {
        textDocument: { uri: uri(name), languageId: 'json', version: 1, text },
      }),
    expectCodes: (name: string, codes: string[]) =>
      eventually(() =>
        assert.deepEqual(
          pushed.get(uri(name))?.map(({ code }) => code),
          codes,
        ),
      ),
    fixesFor: (name: string): Promise<CodeAction[]> =>
      connection.sendRequest('textDocument/codeAction', {
        textDocument: { uri: uri(name) },
        range: pushed.get(uri(name))![0].range,
        context: { diagnostics: [] },
      }),
  };
}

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

test('answers a client that pulls, and pushes nothing to it', async (t) => {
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
  assert.equal(editor.pushed.size, 0);
});

test('findings follow the other file, open or closed', async (t) => {
  const editor = await startEditor(t, { ...HEALTHY, 'package.json': DRIFTED });
  await editor.expectCodes('package.json', ['lock-version-mismatch']);

  writeFiles(editor.folder, { 'package-lock.json': lockOf({ a: { version: '2.0.0' } }) });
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
  await eventually(() =>
    assert.match(editor.messages.join(), /Run "lockstep install --package-lock-only" in /),
  );
});

test('reports broken JSON, but nothing under node_modules', async (t) => {
  const editor = await startEditor(t, HEALTHY);
  await editor.open('node_modules/a/package.json', '{');
  await editor.open('package.json', '{');
  await editor.expectCodes('package.json', ['syntax']);
  assert.deepEqual([...editor.pushed.keys()], [editor.uri('package.json')]);
});
