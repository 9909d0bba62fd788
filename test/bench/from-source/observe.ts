// Observes the package that the app has now, in each way that an app can load it.
import fs from 'node:fs';
import path from 'node:path';
import { hashFiles, readJson, type Subject } from './app';
import { bundle, keepBundling } from './bundle';
import { runProbe } from './sandbox';
import { listSpecifiers } from './subpaths';

const WAYS = ['import', 'require', 'vite', 'webpack'] as const;
export type Way = (typeof WAYS)[number];

export interface Observation {
  /** Why the whole way, or a specifier, could not be loaded. */
  failures: Record<string, string>;
  /** What was seen, by a label. A number is an index in `nodes`; see probe/describe.mjs. */
  facts?: Record<string, string | number>;
  nodes?: Record<string, string | number>[];
  /** For each export that is an object or a function, the first export that has the same value. */
  identities?: Record<string, string>;
  /** In Node, the file that each specifier loads, and whether that is only for a script tag. */
  files?: Record<string, { file: string; isForScriptTag: boolean }>;
}

export interface Published {
  ways: { way: Way; specifiers: string[]; first: Observation; second: Observation }[];
}

// The probe renders with these packages, so they must be loaded in the same way as the subject.
const COMPANIONS = ['react', 'react-dom/server', 'preact-render-to-string', 'vue'];

export async function observe(subject: Subject, way: Way, specifiers: string[]): Promise<Observation> {
  const { dependencies } = readJson(path.join(subject.app, 'package.json'));
  const companions = COMPANIONS.filter((companion) => companion.split('/')[0]! in dependencies);
  try {
    const file = isBundler(way) ? await bundle(subject, way, [...companions, ...specifiers]) : undefined;
    return runProbe(subject, { task: 'observe', way, specifiers, companions, bundle: file });
  } catch (error) {
    return { failures: { 'the package': (error as Error).message } };
  }
}

/** Observes twice, to learn what is not deterministic. The result is kept until the app or the observing changes. */
export async function observePublished(subject: Subject): Promise<Published> {
  const record = path.join(subject.folder, 'published.json');
  const observing = Object.entries(hashFiles(__dirname)).filter(([file]) =>
    /^(probe\/|observe|bundle|sandbox|subpaths)/.test(file),
  );
  const key = JSON.stringify([subject.app, observing, readJson(path.join(subject.app, 'package-lock.json'))]);
  const kept = fs.existsSync(record) ? readJson(record) : undefined;
  if (kept?.key === key) return kept;

  const ways: Published['ways'] = [];
  for (const way of WAYS) {
    let specifiers = listSpecifiers(subject);
    if (isBundler(way)) specifiers = await keepBundling(subject, way, specifiers);
    while (specifiers.length > 0) {
      const first = await observe(subject, way, specifiers);
      if (!first.facts) throw new Error(`As published, with ${way}: ${first.failures['the package']}`);
      const loading = specifiers.filter((specifier) => !(specifier in first.failures));
      if (loading.length === specifiers.length) {
        const second = await observe(subject, way, specifiers);
        if (!second.facts) throw new Error(`As published, with ${way}: ${second.failures['the package']}`);
        ways.push({ way, specifiers, first, second });
        break;
      }
      // A subpath that fails may have had effects, so the others are observed again without it.
      specifiers = loading;
    }
  }
  if (ways.length === 0) throw new Error('No subpath loads as published.');
  fs.writeFileSync(record, JSON.stringify({ key, ways }));
  return { ways };
}

const isBundler = (way: Way) => way === 'vite' || way === 'webpack';
