// Keeps what was asked of the disk, so that the same can be asked again to see whether anything has changed.
import { readlinkSync } from 'node:fs';
import { CLOCK_TICK_MS, disk, stat, entriesOf, stampOf } from '../../../server/model/disk/disk';
import { shortDigest } from '../../../server/model/disk/home';
import { relativePath, type Files, type Host } from '../../../server/model/host';
import { OWN_FOLDER } from '../../../server/model/installed/stored-paths';
import { isUnfinishedWrite } from './move';

const QUESTIONS = {
  ...disk.files,
  read: stampOf,
  bytes: stampOf,
  tarball: stampOf,
  unfinishedWrites: (folder: string) => disk.files.names(folder).filter(isUnfinishedWrite),
  installed: describeInstalled,
};

export type Question = [kind: keyof typeof QUESTIONS, path: string];

export class Observations {
  /** The disk. It keeps every question, except that inside node_modules it keeps only whether a path exists. */
  readonly host: Host;
  private readonly answers = new Map<string, string>();

  constructor(root: string) {
    const observed = Object.entries(disk.files).map(([kind, ask]: [string, Files['read']]) => [
      kind,
      (file: string, maxBytes: number) => {
        const isInstalled = /(^|\/)node_modules(\/|$)/.test(relativePath(disk.platform, root, file));
        if (!isInstalled || kind === 'kind') this.observe([kind as keyof Files, file]);
        return ask(file, maxBytes);
      },
    ]);
    this.host = { ...disk, files: Object.fromEntries(observed) as Files };
  }

  /** The first answer counts, so a file that changes after it was read is not taken for unchanged. */
  observe(question: Question): void {
    const key = JSON.stringify(question);
    if (this.answers.has(key)) return;
    const [kind, file] = question;
    const age = QUESTIONS[kind] === stampOf ? Date.now() - (stat(file)?.mtimeMs ?? 0) : Infinity;
    this.answers.set(key, Math.abs(age) < CLOCK_TICK_MS ? 'unsettled' : answer(question));
  }

  get questions(): Question[] {
    return [...this.answers.keys()].map((key) => JSON.parse(key) as Question);
  }

  get digest(): string {
    return shortDigest([...this.answers.values()].join('\n'));
  }
}

/** Equal to `Observations.digest` while nothing has changed. */
export function askAgain(questions: Question[]): string {
  return shortDigest(questions.map(answer).join('\n'));
}

function answer([kind, file]: Question): string {
  return JSON.stringify(QUESTIONS[kind]?.(file) ?? null);
}

/** Each package's manifest, the commands, and our own and npm's files. Other tools' caches are left out. */
function describeInstalled(folder: string): string[] {
  // Most packages have no node_modules, and a failed listing costs more than this look.
  if (!disk.files.kind(folder)) return [];
  return entriesOf(folder).flatMap((entry) => {
    const { name } = entry;
    const file = `${folder}/${name}`;
    if (entry.isSymbolicLink()) return `${name} ${readlinkSync(file)}`;
    if (entry.isFile() || name === '.bin') return `${name} ${stampOf(file)}`;
    if (name.startsWith('@')) return [name, ...describeInstalled(file)];
    if (name === OWN_FOLDER) {
      const own = entriesOf(file).map((each) =>
        each.isFile() ? stampOf(`${file}/${each.name}`) : each.name,
      );
      return [...own, ...describeInstalled(`${file}/aside`)];
    }
    if (name.startsWith('.')) return [];
    // A hard link's change time moves whenever another project links the same file.
    const manifest = stampOf(`${file}/package.json`).replace(/ \S+$/, '');
    return [`${name} ${manifest}`, ...describeInstalled(`${file}/node_modules`), '/'];
  });
}
