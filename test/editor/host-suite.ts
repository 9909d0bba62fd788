// Runs inside the extension host, on the example workspace, against the real `vscode` API.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import {
  CancellationError,
  commands,
  extensions,
  languages,
  Range,
  Uri,
  window,
  workspace,
  WorkspaceEdit,
  type CodeAction,
  type Diagnostic,
  type DocumentLink,
  type TextDocument,
} from 'vscode';
import { eventually } from '../support/eventually';

export interface Verdict {
  name: string;
  failure?: string;
}

const inExample = (relative: string): string =>
  path.join(workspace.workspaceFolders![0]!.uri.fsPath, '..', relative);
const read = (relative: string): string => fs.readFileSync(inExample(relative), 'utf8');
const open = (relative: string) => workspace.openTextDocument(inExample(relative));
const findings = (uri: Uri): Diagnostic[] =>
  languages.getDiagnostics(uri).filter(({ source }) => source === 'lockstep');
const codeOf = ({ code }: Diagnostic) => (typeof code === 'object' ? code.value : code);
const expectCodes = (relative: string, codes: string[]) =>
  eventually(() =>
    assert.deepEqual(
      findings(Uri.file(inExample(relative)))
        .map(codeOf)
        .sort(),
      codes,
    ),
  );

async function type(document: TextDocument, before: string, after: string): Promise<void> {
  const offset = document.getText().indexOf(before);
  assert.notEqual(offset, -1, `${before} is not in the document`);
  const edit = new WorkspaceEdit();
  edit.replace(
    document.uri,
    new Range(document.positionAt(offset), document.positionAt(offset + before.length)),
    after,
  );
  assert.ok(await workspace.applyEdit(edit));
}

/**
 * VS Code cancels this request when another provider of code actions arrives meanwhile: it ends in "Canceled" or an
 * empty list, and the light bulb asks again. The JSON extension brings a provider some time after a JSON file opens.
 */
function findFix(uri: Uri, code: string, title: string): Promise<CodeAction> {
  return eventually(async () => {
    const { range } = findings(uri).find((finding) => codeOf(finding) === code)!;
    const actions = await commands.executeCommand<CodeAction[]>(
      'vscode.executeCodeActionProvider',
      uri,
      range,
    );
    const action = actions.find((each) => each.title === title);
    assert.ok(action, `The fixes are: ${actions.map((each) => each.title).join(', ')}`);
    return action;
  });
}

async function applyFix({ uri }: TextDocument, code: string, title: string): Promise<void> {
  const action = await findFix(uri, code, title);
  if (action.edit) assert.ok(await workspace.applyEdit(action.edit));
  if (action.command) {
    await commands.executeCommand(action.command.command, ...(action.command.arguments ?? []));
  }
}

const CASES: Record<string, () => Promise<void>> = {
  async 'it activates by itself, and reports on files that are not open'() {
    await expectCodes('drift/package.json', [
      'absolute-path',
      'drive-letter',
      'lock-missing-dependency',
      'lock-version-mismatch',
      'missing-target',
      'not-installed',
    ]);
    await expectCodes('drift/package-lock.json', ['lock-extra-dependency']);
    await expectCodes('app/package.json', ['not-installed']);
  },

  async '"Install" fixes what is not installed'() {
    await applyFix(await open('app/package.json'), 'not-installed', 'Install');
    await expectCodes('app/package.json', []);
  },

  async 'a fix is offered although another extension starts while it is being asked for'() {
    const { uri } = await open('drift/package.json');
    const providers = [];
    let asked = 0;
    const starting = async (_document, _range, _context, token) => {
      if (asked++ > 0) return [];
      providers.push(languages.registerCodeActionsProvider('json', { provideCodeActions: () => [] }));
      await new Promise((resolve) => token.onCancellationRequested(resolve));
      throw new CancellationError();
    };
    providers.push(languages.registerCodeActionsProvider('json', { provideCodeActions: starting }));
    await findFix(uri, 'lock-version-mismatch', 'Update the lockfile');
    for (const provider of providers) provider.dispose();
    assert.ok(asked > 1);
  },

  async 'a shadowed lock can be deleted'() {
    fs.copyFileSync(inExample('drift/package-lock.json'), inExample('drift/npm-shrinkwrap.json'));
    await expectCodes('drift/package-lock.json', ['lock-shadowed']);
    await applyFix(await open('drift/package-lock.json'), 'lock-shadowed', 'Delete package-lock.json');
    assert.equal(fs.existsSync(inExample('drift/package-lock.json')), false);
    fs.renameSync(inExample('drift/npm-shrinkwrap.json'), inExample('drift/package-lock.json'));
    await expectCodes('drift/package-lock.json', ['lock-extra-dependency']);
  },

  async 'every contributed command is registered'() {
    const registered = await commands.getCommands();
    const contributed: { command: string }[] =
      extensions.getExtension('lockstep.lockstep')!.packageJSON.contributes.commands;
    assert.deepEqual(
      contributed.filter(({ command }) => !registered.includes(command)),
      [],
    );
  },

  async 'an unsaved range is underlined, and can take the locked version'() {
    const document = await open('app/package.json');
    await type(document, '"colours": "^1.0.0"', '"colours": "^9.0.0"');
    await expectCodes('app/package.json', ['lock-version-mismatch']);
    assert.equal(document.getText(findings(document.uri)[0]!.range), '"^9.0.0"');

    await applyFix(document, 'lock-version-mismatch', 'Take the locked version: ^1.0.0');
    await expectCodes('app/package.json', []);
    assert.equal(document.getText(), read('app/package.json'));
  },

  async 'fix-all runs on save, and a local specifier is a link'() {
    const settings = workspace.getConfiguration('editor');
    await settings.update('codeActionsOnSave', { 'source.fixAll.lockstep': 'explicit' }, true);
    const document = await open('app/package.json');
    const healthy = read('app/package.json');
    await window.showTextDocument(document);
    await type(document, '"file:../banner"', '"../banner"');
    await expectCodes('app/package.json', ['noncanonical-path']);
    await commands.executeCommand('workbench.action.files.save');
    await settings.update('codeActionsOnSave', undefined, true);
    assert.equal(document.isDirty, false);
    assert.equal(read('app/package.json'), healthy);

    const links = await commands.executeCommand<DocumentLink[]>('vscode.executeLinkProvider', document.uri);
    assert.deepEqual(
      links.map(({ target }) => target?.fsPath),
      [inExample('banner/package.json')],
    );
  },

  async 'a drive letter is replaced by the sibling folder of that name'() {
    const document = await open('drift/package.json');
    await applyFix(document, 'drive-letter', 'Use file:../greeter');
    assert.equal(JSON.parse(document.getText()).dependencies.greeter, 'file:../greeter');
  },

  async 'half-typed JSON leaves the errors to the editor'() {
    await type(await open('drift/package.json'), '"colours":', '"colours');
    await expectCodes('drift/package.json', []);
    await expectCodes('drift/package-lock.json', []);
  },

  async '"Update the lockfile" saves the manifest first, then installs'() {
    const document = await open('app/package.json');
    await type(document, '"greeter": "^1.0.0"', '"greeter": "^1.0.0", "stopwatch": "^1.0.0"');
    await expectCodes('app/package.json', ['lock-missing-dependency']);

    await applyFix(document, 'lock-missing-dependency', 'Update the lockfile');
    await expectCodes('app/package.json', []);
    assert.equal(document.isDirty, false);
    assert.equal(
      JSON.parse(read('app/package-lock.json')).packages['node_modules/stopwatch'].version,
      '1.0.0',
    );
    assert.match(read('app/node_modules/stopwatch/index.js'), /stopwatch@1\.0\.0/);
  },

  async 'link, install and unlink work as commands, and change no tracked file'() {
    const root = fs.realpathSync.native(inExample('app'));
    const tracked = () => [read('app/package.json'), read('app/package-lock.json')];
    const before = tracked();

    await commands.executeCommand('lockstep.link', { root, folder: inExample('greeter') });
    await commands.executeCommand('lockstep.install', { root });
    assert.match(read('app/node_modules/greeter/index.js'), /from the local folder/);

    // As from a row that was being refreshed when it was clicked.
    await commands.executeCommand('lockstep.unlink', undefined);
    assert.match(read('app/node_modules/greeter/index.js'), /from the registry/);
    assert.deepEqual(tracked(), before);
  },

  async 'a dependency outside the repository becomes a development link'() {
    fs.mkdirSync(inExample('app/.git'));
    const document = await open('app/package.json');
    await type(document, '"banner": "file:../banner",', '');
    await type(document, '"greeter": "^1.0.0"', '"greeter": "file:../greeter"');
    await commands.executeCommand('lockstep.install', { root: fs.realpathSync.native(inExample('app')) });
    await expectCodes('app/package.json', ['outside-repository']);

    await applyFix(document, 'outside-repository', 'Depend on the published greeter, and link this folder');
    await expectCodes('app/package.json', ['link-active']);
    assert.equal(JSON.parse(read('app/package.json')).dependencies.greeter, '^1.0.0');
    assert.doesNotMatch(read('app/package-lock.json'), /\.\.\/greeter/);
    assert.match(read('app/node_modules/greeter/index.js'), /from the local folder/);
  },

  async 'the setting runs install scripts that would be held'() {
    const settings = workspace.getConfiguration('lockstep');
    const root = fs.realpathSync.native(inExample('app'));
    await type(await open('app/package.json'), '"greeter":', '"scripted": "1", "greeter":');
    await commands.executeCommand('lockstep.install', { root });
    assert.deepEqual(fs.readdirSync(inExample('app/node_modules/scripted')).sort(), [
      'index.js',
      'package.json',
    ]);

    await settings.update('runAllInstallScripts', true, true);
    await commands.executeCommand('lockstep.install', { root });
    await settings.update('runAllInstallScripts', undefined, true);
    assert.match(read('app/node_modules/scripted/ran'), /yes/);
  },

  async '"Update all" moves each package to its wanted version and no further'() {
    fs.rmSync(inExample('drift/package.json'));
    await commands.executeCommand('lockstep.refresh');
    await commands.executeCommand('lockstep.updateAll');
    assert.match(read('app/node_modules/colours/index.js'), /colours@1\.2\.0/);
    assert.match(read('app/node_modules/spell-checker/index.js'), /spell-checker@3\.1\.4/);
  },
};

export async function run(): Promise<void> {
  const verdicts: Verdict[] = [];
  for (const [name, body] of Object.entries(CASES)) {
    verdicts.push({
      name,
      failure: await body().then(
        () => undefined,
        (error: Error) => String(error.stack ?? error),
      ),
    });
  }
  fs.writeFileSync(process.env.LOCKSTEP_TEST_VERDICTS!, JSON.stringify(verdicts));
}
