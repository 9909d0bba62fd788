// `ci` with no cache at all, from a registry on loopback; and how the time grows with the number of packages.
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import pacote from 'pacote';
import { pack } from '../support/registry';
import { writeFiles } from '../support/scratch';
import { copyBenchApp } from './bench-app';
import { CLI, fromNothing, medians, report, reportBesideNpm, SCRATCH, timeProcess } from './measure';

const TARBALLS = path.join(SCRATCH, 'tarballs');
const [CACHE, HOME] = [path.join(SCRATCH, 'loopback-cache'), path.join(SCRATCH, 'loopback-home')];
const SIZES = [300, 3000] as const;

export async function measureDownloading(): Promise<void> {
  fs.mkdirSync(TARBALLS);
  const server = fork(path.join(__dirname, 'loopback-registry.ts'), [TARBALLS]);
  const [{ url, cafile }] = await once(server, 'message');
  const env = {
    npm_config_registry: url,
    npm_config_cafile: cafile,
    npm_config_noproxy: '127.0.0.1',
    npm_config_cache: CACHE,
    LOCKSTEP_HOME: HOME,
  };
  const serve = (tarball: Buffer) => {
    const digest = createHash('sha512').update(tarball).digest();
    fs.writeFileSync(path.join(TARBALLS, `${digest.toString('hex')}.tgz`), tarball);
    return {
      resolved: `${url}${digest.toString('hex')}.tgz`,
      integrity: `sha512-${digest.toString('base64')}`,
    };
  };
  try {
    const app = await copyServedBenchApp(serve);
    const { npm, ours } = medians(
      {
        npm: fromNothing(app, ['npm', 'ci'], env, [CACHE]),
        ours: fromNothing(app, [...CLI, 'ci'], env, [CACHE, HOME]),
      },
      3,
    );
    console.log('\nci with no cache at all');
    reportBesideNpm('npm', npm, npm);
    reportBesideNpm('Lockstep', ours, npm);

    console.log(`\nci of ${SIZES.join(' and of ')} packages`);
    const [few, many] = SIZES.map((size) => writeApp(size, serve)) as [string, string];
    for (const [label, gone] of [
      ['empty store', [HOME]],
      ['warm store', []],
    ] as const) {
      const measure = (folder: string) => fromNothing(folder, [...CLI, 'ci'], env, [...gone]);
      const times = medians({ few: measure(few), many: measure(many) }, 3);
      report(
        label,
        `${times.few.ms.toFixed(0)}, ${times.many.ms.toFixed(0)} ms`,
        times.many.ms / times.few.ms,
        undefined,
        'times as long',
      );
    }
  } finally {
    server.disconnect();
  }
}

type Serve = (tarball: Buffer) => { resolved: string; integrity: string };

async function copyServedBenchApp(serve: Serve): Promise<string> {
  const app = copyBenchApp('served');
  const cache = path.join(SCRATCH, 'source-cache');
  timeProcess(app, ['npm', 'ci', '--cache', cache]);
  const lock = JSON.parse(fs.readFileSync(path.join(app, 'package-lock.json'), 'utf8'));
  for (const [location, entry] of Object.entries<{ resolved?: string; integrity?: string }>(lock.packages)) {
    if (!entry.resolved || !fs.existsSync(path.join(app, location))) continue;
    const { resolved, integrity } = entry;
    Object.assign(
      entry,
      serve(
        await pacote.tarball(resolved, { cache: path.join(cache, '_cacache'), integrity, offline: true }),
      ),
    );
  }
  writeFiles(app, { 'package-lock.json': lock });
  return app;
}

/** Each package has ten files, and needs three others. */
function writeApp(size: number, serve: Serve): string {
  const needs = (first: number) =>
    Object.fromEntries(
      [first, first + 1, first + 2].filter((index) => index < size).map((index) => [`p${index}`, '1.0.0']),
    );
  const files = Object.fromEntries(
    Array.from({ length: 8 }, (_, index) => [`lib/${index}.js`, '// A line.\n'.repeat(200)]),
  );
  const manifest = { name: 'app', dependencies: needs(0) };
  const packages = Array.from({ length: size }, (_, index) => {
    const fields = { version: '1.0.0', dependencies: needs(index * 3 + 3) };
    return [`node_modules/p${index}`, { ...fields, ...serve(pack({ name: `p${index}`, ...fields, files })) }];
  });
  const folder = path.join(SCRATCH, `app-of-${size}`);
  writeFiles(folder, {
    'package.json': manifest,
    'package-lock.json': {
      name: 'app',
      lockfileVersion: 3,
      packages: { '': manifest, ...Object.fromEntries(packages) },
    },
  });
  return folder;
}
