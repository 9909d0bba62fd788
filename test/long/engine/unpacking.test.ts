// Seeded archives, each unpacked by us and by pacote.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import pacote from 'pacote';
import { Header, Pax } from 'tar';
import { findChangedFiles } from '../../../extension/engine/store/changed-files';
import { unpack } from '../../../extension/engine/store/unpack';
import { runsOr, SEED } from '../../support/generated/generated-projects';
import { makeTemporaryFolder, snapshot } from '../../support/scratch';
import { Terminal } from '../../support/terminal';

const padded = (bytes: Buffer) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 511)]);

function headerOf(fields: {
  path: string;
  size?: number;
  type?: string;
  mode?: number;
  linkpath?: string;
}): Buffer {
  const header = new Header({ mode: 0o644, size: 0, type: 'File', mtime: new Date(0), ...fields } as never);
  const needsPax = header.encode();
  return Buffer.concat([needsPax ? new Pax({ path: fields.path }).encode() : Buffer.alloc(0), header.block!]);
}

function entryOf({
  name,
  type,
  mode,
  text,
  spelling,
}: {
  name: string;
  type: string;
  mode: number;
  text: string;
  spelling: string;
}): Buffer {
  const body = Buffer.from(/File$/.test(type) ? text : '');
  const fields = { path: spelling === 'plain' ? name : 'package/short', size: body.length, type, mode };
  const longName = Buffer.from(`${name}\0`);
  const before = {
    plain: [],
    pax: [new Pax({ path: name }).encode()],
    gnu: [
      headerOf({ path: '././@LongLink', type: 'NextFileHasLongPath', size: longName.length }),
      padded(longName),
    ],
  }[spelling]!;
  return Buffer.concat([
    ...before,
    headerOf({ ...fields, linkpath: /Link$/.test(type) ? '../../outside' : undefined }),
    padded(body),
  ]);
}

const MANIFEST = entryOf({
  name: 'package/package.json',
  type: 'File',
  mode: 0o644,
  text: '{"name":"p","version":"1.0.0"}',
  spelling: 'plain',
});
const END = Buffer.alloc(1024);

const segment = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom('a', 'b', 'lib', 'node_modules', '.gitignore', '.npmignore') },
  {
    weight: 2,
    arbitrary: fc.constantFrom('..', '.', '', 'a b', 'é✓', '-', '__proto__', 'a\\b', '..\\x', 'C:', 'x\ny'),
  },
  { weight: 1, arbitrary: fc.constantFrom('n'.repeat(120), 'n'.repeat(300)) },
);
const entry = fc.record({
  name: fc
    .tuple(
      fc.constantFrom('package', 'package', 'package', 'other', '', '..', '/tmp'),
      fc.array(segment, { maxLength: 4 }),
    )
    .map(([top, rest]) => [top, ...rest].join('/') || 'x'),
  type: fc.constantFrom(
    'File',
    'File',
    'File',
    'File',
    'ContiguousFile',
    'Directory',
    'SymbolicLink',
    'Link',
    'FIFO',
  ),
  mode: fc.constantFrom(0o644, 0o755, 0o400, 0, 0o777),
  text: fc.nat(1500).map((length) => 'text '.repeat(length).slice(0, length)),
  spelling: fc.constantFrom('plain', 'plain', 'pax', 'gnu'),
});
const archives = fc
  .record({
    entries: fc.array(entry, { maxLength: 6 }),
    damage: fc.constantFrom(
      'none',
      'none',
      'none',
      'no end',
      'cut inside',
      'cut outside',
      'garbage after',
      'not gzipped',
    ),
    at: fc.double({ min: 0, max: 1, noNaN: true }),
  })
  .map(({ entries, damage, at }) => {
    const cut = (bytes: Buffer) => bytes.subarray(0, Math.floor(bytes.length * at));
    const plain = Buffer.concat([
      MANIFEST,
      ...entries.map(entryOf),
      damage === 'no end' ? Buffer.alloc(0) : END,
    ]);
    const packed = damage === 'not gzipped' ? plain : gzipSync(damage === 'cut inside' ? cut(plain) : plain);
    const bytes =
      damage === 'cut outside'
        ? cut(packed)
        : Buffer.concat([packed, Buffer.alloc(damage === 'garbage after' ? 7 : 0)]);
    return { entries, damage, bytes };
  });

test('each is unpacked as pacote would, or refused by name, and nothing lands outside', async () => {
  const base = makeTemporaryFolder();
  const outcomes = { same: 0, refused: 0 };
  const property = fc.asyncProperty(archives, async ({ bytes }) => {
    const folder = fs.mkdtempSync(path.join(base, 'run-'));
    const [tarball, ours, theirs] = ['p.tgz', 'in/here/ours', 'theirs'].map((name) =>
      path.join(folder, name),
    ) as [string, string, string];
    fs.writeFileSync(tarball, bytes);
    let index;
    try {
      index = unpack(tarball, ours, 0);
    } catch (error) {
      assert.equal((error as { code: string }).code, 'EBADTARBALL', String(error));
      outcomes.refused++;
    }
    const strays = Object.keys(snapshot(folder)).filter(
      (file) => !/^(p\.tgz|in|in\/here|in\/here\/ours(\/[^]*)?)$/.test(file),
    );
    assert.deepEqual(strays, []);
    if (!index) return;
    await pacote.extract(`file:${tarball}`, theirs, { cache: path.join(base, 'cache') });
    assert.deepEqual(snapshot(ours), snapshot(theirs));
    assert.deepEqual(findChangedFiles(index, theirs), []);
    assert.equal(
      index.files.length + index.folders.length - 1,
      fs.readdirSync(ours, { recursive: true }).length,
    );
    outcomes.same++;
  });
  await fc.assert(property, { seed: SEED, numRuns: runsOr(400) });
  assert.ok(outcomes.same > outcomes.refused && outcomes.refused > 0, JSON.stringify(outcomes));
});

/** Gzip members may follow each other, so a large archive is made without ever holding it. */
function largeTarball(megabytes: number, megabyte: Buffer): Buffer {
  const start = Buffer.concat([MANIFEST, headerOf({ path: 'package/large', size: megabytes * 2 ** 20 })]);
  return Buffer.concat([
    gzipSync(start),
    ...Array<Buffer>(megabytes).fill(gzipSync(megabyte, { level: 9 })),
    gzipSync(END),
  ]);
}

test('a large tarball is streamed, and a huge expansion is refused, in bounded memory', async () => {
  const terminal = await Terminal.open({
    'app/package.json': { dependencies: { p: '1' } },
    'peak.cjs': "process.on('exit', () => console.error(`peak ${process.resourceUsage().maxRSS}`));",
  });
  terminal.env.NODE_OPTIONS = `--require ${JSON.stringify(terminal.path('peak.cjs'))}`;
  const install = async (tarball: Buffer) => {
    const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
    const packages = {
      '': { dependencies: { p: '1' } },
      'node_modules/p': { version: '1.0.0', resolved: `${terminal.registry.url}p.tgz`, integrity },
    };
    terminal.write({ 'app/package-lock.json': { lockfileVersion: 3, packages } });
    terminal.registry.intercept = (_, response) => (response.end(tarball), true);
    const outcome = await terminal.attempt('ci', '--hard-links');
    const megabytes = Number(/peak (\d+)\n$/.exec(outcome.stderr)?.[1]) / 1024;
    assert.ok(megabytes < 400, outcome.stderr);
    return outcome;
  };

  const bomb = await install(largeTarball(5000, Buffer.alloc(2 ** 20)));
  assert.match(bomb.stderr, /The tarball of p@1\.0\.0 cannot be unpacked: it unpacks to more than 4 GB/);
  assert.ok(!terminal.exists('app/node_modules'));

  const large = await install(largeTarball(600, Buffer.alloc(2 ** 20, 'some text, again and again. ')));
  assert.equal(large.status, 0, large.stderr);
  assert.equal(fs.statSync(terminal.path('app/node_modules/p/large')).size, 600 * 2 ** 20);
});
