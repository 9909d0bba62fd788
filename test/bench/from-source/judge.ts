// Judges `lockstep link --source` on real packages: each link must act as the published package does, or be declined.
// node --import tsx test/bench/from-source/judge.ts [--cli <cli.js>] [--keep <folder>] [name@version…]
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { changedFiles, ENVIRONMENT, hashFiles, prepareApp, type Subject, subjectOf } from './app';
import { changesInClone, editSources, restoreClone } from './clone';
import { compare } from './compare';
import { findMissedEdits } from './edit-arrives';
import { LIBRARIES } from './libraries';
import { observe, observePublished } from './observe';

interface Verdict {
  kind: 'right' | 'declined' | 'WRONG' | 'not judged';
  details: string[];
  linkSeconds?: number;
}

const DEFAULT_CLI = path.join(__dirname, '../../../dist/cli.js');

/** Prints a line for each package, and sets the exit code to 1 if any is wrong. */
export async function judgeLibraries(specs: string[] = [], options: { cli?: string; keep?: string } = {}) {
  const folder = options.keep ?? fs.mkdtempSync(path.join(os.tmpdir(), 'lockstep-judge-'));
  fs.mkdirSync(folder, { recursive: true });
  const root = fs.realpathSync(folder);
  const counts = { right: 0, declined: 0, WRONG: 0, 'not judged': 0 };
  for (const spec of specs.length > 0 ? specs : LIBRARIES.map((library) => library.spec)) {
    const subject = subjectOf(spec, root);
    const { kind, details, linkSeconds } = await judge(
      subject,
      path.resolve(options.cli ?? DEFAULT_CLI),
    ).catch((error): Verdict => ({ kind: 'not judged', details: [error.message] }));
    counts[kind]++;
    const time = linkSeconds === undefined ? '' : `${linkSeconds.toFixed(1)} s`;
    const shown = details.slice(0, 3).map((detail) => detail.replace(/\s+/g, ' ').slice(0, 400));
    if (details.length > 3) shown.push(`and ${details.length - 3} more`);
    const outcome = shown.length > 0 ? `${kind}: ${shown.join('; ')}` : kind;
    console.log(`${spec.padEnd(30)} ${time.padStart(7)}  ${outcome}`);
    if (options.keep) {
      fs.writeFileSync(path.join(subject.folder, 'verdict.txt'), [kind, ...details, ''].join('\n'));
    } else fs.rmSync(subject.folder, { recursive: true, force: true });
  }
  if (!options.keep) fs.rmSync(root, { recursive: true, force: true });
  console.log(
    Object.entries(counts)
      .map(([kind, count]) => `${count} ${kind.toLowerCase()}`)
      .join(', '),
  );
  if (counts.WRONG > 0) process.exitCode = 1;
  return counts;
}

async function judge(subject: Subject, cli: string): Promise<Verdict> {
  const lockstep = (...words: string[]) =>
    spawnSync(process.execPath, [cli, ...words], {
      cwd: subject.app,
      env: { ...ENVIRONMENT, LOCKSTEP_HOME: path.join(subject.root, 'home'), NO_COLOR: '1' },
      encoding: 'utf8',
      timeout: 600_000,
    });

  prepareApp(subject);
  restoreClone(subject);
  const published = await observePublished(subject);
  const before = hashFiles(subject.app);

  const ref = LIBRARIES.find(({ spec }) => spec === subject.spec)?.ref;
  const cloning = ['--clone', '--source', '--into', subject.clone, ...(ref ? ['--ref', ref] : [])];
  const start = performance.now();
  const link = lockstep('link', subject.name, ...cloning);
  const linkSeconds = (performance.now() - start) / 1000;
  const verdict = (kind: Verdict['kind'], details: string[]) => ({ kind, details, linkSeconds });

  if (link.status !== 0 && !fs.existsSync(path.join(subject.clone, '.git'))) {
    return verdict('not judged', [`could not be cloned: ${errorOf(link)}`]);
  }
  try {
    const faults = changesInClone(subject);
    if (link.status !== 0) {
      if (link.status !== 1 || !link.stderr.includes('--build')) {
        faults.push(`the link failed without declining: ${errorOf(link)}`);
      }
      faults.push(...changedFiles(before, hashFiles(subject.app)).map((file) => `the app's ${file} changed`));
      return faults.length > 0 ? verdict('WRONG', faults) : verdict('declined', [errorOf(link)]);
    }

    const notes = new Set<string>();
    for (const { way, specifiers, first, second } of published.ways) {
      const comparison = compare(way, first, second, await observe(subject, way, specifiers));
      faults.push(...comparison.differences.map((difference) => `${way}: ${difference}`));
      if (comparison.sharesMore) notes.add('entries share exports that were copies as published');
    }

    const links = JSON.parse(lockstep('link', '--list', '--json').stdout);
    const source = links.find(({ name }) => name === subject.name)?.folder;
    if (!source) return verdict('WRONG', [...faults, 'link --list does not show the link']);
    editSources(subject, source);
    const again = lockstep('link', source, '--source');
    const output = [link.stdout, link.stderr, again.stdout, again.stderr].join('\n');
    if (again.status === 0) faults.push(...findMissedEdits(subject, published, output));
    else faults.push(`the link after an edit failed: ${errorOf(again)}`);
    return faults.length > 0 ? verdict('WRONG', faults) : verdict('right', [...notes]);
  } finally {
    restoreClone(subject);
    if (link.status === 0) lockstep('unlink', subject.name);
  }
}

/** Leaves out the progress lines that come before the error. */
function errorOf({ stderr, status, signal }): string {
  const start = Math.max(0, stderr.search(/^error: /m));
  return (
    stderr
      .slice(start)
      .replace(/^error: /, '')
      .trim() || `it ended with ${status ?? signal}`
  );
}

if (require.main === module) {
  const { values, positionals } = parseArgs({
    options: { cli: { type: 'string' }, keep: { type: 'string' } },
    allowPositionals: true,
  });
  judgeLibraries(positionals, values).catch((error: Error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
