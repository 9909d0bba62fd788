// `check` on files as people save them, past the limits, and with --fix.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { pack } from '../../support/registry';
import { REPOSITORY } from '../../support/scratch';
import { lockOf } from '../../support/server/findings';
import { Terminal } from '../../support/terminal';

const findingsIn = async (terminal: Terminal, ...flags: string[]) =>
  JSON.parse((await terminal.attempt('check', '--json', ...flags)).stdout);

const STYLES = {
  plain: (json: object) => JSON.stringify(json, null, 2),
  'BOM and CRLF': (json: object) => `\uFEFF${JSON.stringify(json, null, 2).replaceAll('\n', '\r\n')}\r\n`,
  tabs: (json: object) => JSON.stringify(json, null, '\t'),
  minified: (json: object) => JSON.stringify(json),
};
for (const [name, style] of Object.entries(STYLES)) {
  test(`${name}: the same findings in the right places, and --fix changes no other byte`, async () => {
    const terminal = await Terminal.open({ '图书馆 é/package.json': { name: 'lib' } });
    const manifest = (lib: string) =>
      style({ description: '𝒳 "quoted" {', version: '2.0.0', dependencies: { lib, b: '^2.0.0' } });
    const lock = (version: string) =>
      style({
        version,
        ...lockOf({
          b: { version: '1.0.0' },
          lib: { link: true, resolved: '../图书馆 é' },
          '../图书馆 é': {},
          z: {},
        }),
      });
    const absolute = `file:${terminal.path('图书馆 é')}`;
    terminal.write({ 'app/package.json': manifest(absolute), 'app/package-lock.json': lock('1.0.0') });

    const underlined = (await findingsIn(terminal)).map(({ file, line, column, code }) => {
      const text = terminal
        .read(`app/${file}`)
        .replace(/^\uFEFF/, '')
        .split('\n')[line - 1];
      return [code, /^"[^"]*"/.exec(text.slice(column - 1))?.[0]];
    });
    assert.deepEqual(underlined, [
      ['lock-extra-dependency', '"node_modules/z"'],
      ['lock-identity', '"2.0.0"'],
      ['absolute-path', JSON.stringify(absolute)],
      ['lock-version-mismatch', '"^2.0.0"'],
    ]);

    assert.deepEqual(
      (await findingsIn(terminal, '--fix')).map(({ code }) => code),
      ['lock-extra-dependency', 'lock-version-mismatch'],
    );
    assert.equal(terminal.read('app/package.json'), manifest('file:../图书馆 é'));
    assert.equal(terminal.read('app/package-lock.json'), lock('2.0.0'));
  });
}

test('--fix goes on to what a finding was hiding, and then succeeds', async () => {
  const terminal = await Terminal.open({
    'app/package.json': '{"dependencies":{"a":"1","a":"2","a":"../LIB"}}',
    'lib/package.json': {},
  });
  assert.deepEqual(await terminal.lockstep('check', '--fix'), {
    status: 0,
    stdout: 'No findings.\n',
    stderr: 'Fixed package.json\n',
  });
  assert.equal(terminal.read('app/package.json'), '{"dependencies":{"a":"file:../lib"}}');
});

test('--fix leaves a file alone that it could not write back whole', async () => {
  const terminal = await Terminal.open({
    'app/package.json': Buffer.from('{"author":"René","dependencies":{"a":"../lib"}}', 'latin1'),
    'lib/package.json': {},
  });
  await terminal.refuses(['check', '--fix'], /is not valid UTF-8/);
});

test('a tarball has to hold a package', async () => {
  const dependencies = {
    good: 'file:good.tgz',
    text: 'file:text.tgz',
    cut: 'file:cut.tgz',
    zeros: 'file:zeros.tgz',
  };
  const good = pack({ name: 'good', version: '1.0.0' });
  const terminal = await Terminal.open({
    'app/package.json': { dependencies },
    'app/good.tgz': good,
    'app/text.tgz': 'not an archive',
    'app/cut.tgz': good.subarray(0, 30),
    'app/zeros.tgz': gzipSync(Buffer.alloc(64 * 1024 * 1024)),
  });
  assert.deepEqual(
    (await findingsIn(terminal)).map(({ code, line }) => `${code} ${line}`),
    ['invalid-target 4', 'invalid-target 5', 'invalid-target 6'],
  );
});

describe('past a limit there is one finding, in a 64 MB heap', () => {
  const sparse = (terminal: Terminal, file: string, megabytes: number) => {
    terminal.write({ [file]: '{' });
    fs.truncateSync(terminal.path(file), megabytes * 1024 * 1024);
  };
  const cases: Record<string, (terminal: Terminal) => void> = {
    'package.json is larger than the limit of 5 MB': (terminal) => sparse(terminal, 'app/package.json', 6),
    'package-lock.json is larger than the limit of 200 MB': (terminal) =>
      sparse(terminal, 'app/package-lock.json', 201),
    'package-lock.json is nested more than 500 levels': (terminal) =>
      terminal.write({ 'app/package-lock.json': '{"a":'.repeat(4_000_000) }),
    'big.tgz is over 200 MB': (terminal) => {
      terminal.write({ 'app/package.json': { dependencies: { a: 'file:big.tgz' } } });
      sparse(terminal, 'app/big.tgz', 201);
    },
  };
  for (const [message, prepare] of Object.entries(cases)) {
    test(message, async () => {
      const terminal = await Terminal.open({ 'app/package.json': { dependencies: { a: '1' } } });
      prepare(terminal);
      const { stdout } = await terminal.spawn(process.execPath, [
        '--max-old-space-size=64',
        path.join(REPOSITORY, 'dist/cli.js'),
        'check',
        '--json',
      ]).outcome;
      assert.deepEqual(
        JSON.parse(stdout).map((finding) => finding.message.includes(message)),
        [true],
      );
    });
  }
});

test('symlink loops and names like __proto__ are ordinary input', async () => {
  const terminal = await Terminal.open({
    'app/package.json': '{"workspaces":["**"],"dependencies":{"constructor":"file:loop","__proto__":"1"}}',
    'app/node_modules/x/package.json': {},
  });
  for (const [link, target] of [
    ['loop', 'loop'],
    ['self', '.'],
    ['node_modules/constructor', 'constructor'],
  ]) {
    fs.symlinkSync(target, terminal.path(`app/${link}`), 'dir');
  }
  assert.deepEqual(
    (await findingsIn(terminal, '--installed')).map(({ code }) => code),
    ['missing-target', 'invalid-specifier'],
  );
});
