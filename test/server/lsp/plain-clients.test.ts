// Editors that can do less than VS Code.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../support/eventually';
import { writeFiles } from '../../support/scratch';
import { USUAL_CAPABILITIES } from '../../support/server/language-client';
import { DRIFTED, HEALTHY, startEditor } from '../../support/server/stdio-editor';

const SHADOWED = { ...HEALTHY, 'npm-shrinkwrap.json': HEALTHY['package-lock.json'] };

test('the server outlives a client that answers a refresh with an error', async (t) => {
  const capabilities = {
    textDocument: { diagnostic: {} },
    workspace: { diagnostics: { refreshSupport: true } },
  };
  const editor = await startEditor(t, HEALTHY, { capabilities });
  let refusals = 0;
  editor.connection.onRequest('workspace/diagnostic/refresh', () => {
    refusals++;
    throw new Error('Not here.');
  });
  await editor.open('package.json', DRIFTED);
  await editor.request('diagnostic', 'package.json');
  for (const expected of [1, 2]) {
    writeFiles(editor.folder, { 'package-lock.json': { ...HEALTHY['package-lock.json'], expected } });
    const changes = [{ uri: editor.uri('package-lock.json'), type: 2 }];
    await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
    await eventually(() => assert.ok(refusals >= expected));
  }
  const { items } = await editor.request<{ items: { code: string }[] }>('diagnostic', 'package.json');
  assert.deepEqual(
    items.map(({ code }) => code),
    ['lock-version-mismatch'],
  );
});

test('a client is sent only the kinds of fix that it declares', async (t) => {
  const fixesWith = async (capabilities: object) => {
    const editor = await startEditor(t, SHADOWED, { capabilities });
    await editor.expectCodes('package-lock.json', ['lock-shadowed']);
    return (await editor.fixesFor('package-lock.json')).map(({ edit }) =>
      edit?.documentChanges ? 'delete' : 'text',
    );
  };
  assert.ok((await fixesWith(USUAL_CAPABILITIES)).includes('delete'));
  assert.deepEqual(new Set(await fixesWith({ ...USUAL_CAPABILITIES, workspace: {} })), new Set(['text']));
  assert.deepEqual(await fixesWith({}), []);
});
