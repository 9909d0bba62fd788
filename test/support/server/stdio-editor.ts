// The built server, as any editor would start it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { type TestContext } from 'node:test';
import type { CodeAction, TextEdit } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { eventually } from '../eventually';
import { asText, makeTemporaryFolder, writeFiles, type FileContents } from '../scratch';
import { lockOf } from './findings';
import { startLanguageClient, USUAL_CAPABILITIES } from './language-client';

export const HEALTHY = {
  'package.json': { dependencies: { a: '^1.0.0' } },
  'package-lock.json': lockOf({ a: { version: '1.0.0' } }),
  'node_modules/a/package.json': { name: 'a', version: '1.0.0' },
};
export const DRIFTED = asText({ dependencies: { a: '^2.0.0' } });

export async function startEditor(
  t: TestContext,
  files: FileContents,
  { capabilities = USUAL_CAPABILITIES, throughSymlink = false, options = {} } = {},
) {
  const real = path.join(makeTemporaryFolder(), 'projet né');
  const folder = throughSymlink ? `${real} shortcut` : real;
  writeFiles(real, files);
  if (throughSymlink) fs.symlinkSync(real, folder, 'junction');
  const client = await startLanguageClient(folder, capabilities, options);
  t.after(() => client.server.kill());
  const { connection, uri, pushed } = client;
  const request = <Result>(method: string, name: string, params: object = {}): Promise<Result> =>
    connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uri(name) }, ...params });

  return {
    ...client,
    folder,
    request,
    expectCodes: (name: string, codes: string[]) =>
      eventually(() =>
        assert.deepEqual(
          pushed.get(uri(name))?.map(({ code }) => code),
          codes,
        ),
      ),
    fixesFor: (name: string, only?: string[]) =>
      request<CodeAction[]>('codeAction', name, {
        range: pushed.get(uri(name))![0].range,
        context: { diagnostics: [], only },
      }),
    /** Opens a text whose `|` marks the cursor. */
    async openAtCursor(name: string, marked: string) {
      const lines = marked.slice(0, marked.indexOf('|')).split('\n');
      await client.open(name, marked.replace('|', ''));
      return { position: { line: lines.length - 1, character: lines.at(-1)!.length } };
    },
  };
}

export const applied = (text: string, edits: TextEdit[]) =>
  TextDocument.applyEdits(TextDocument.create('', 'json', 1, text), edits);
