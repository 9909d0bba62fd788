// What a release has stored, as one JSON file. The names that depend on where it ran are placeholders, such as `{digest of app}`.
import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { shortDigest } from '../../../../server/model/disk/home';
import type { Terminal } from '../../../support/terminal';

/** By path, oldest first. `home/` is LOCKSTEP_HOME. */
export type Fixture = Record<string, { text?: string; base64?: string; symlink?: string }>;

const NOT_STORED = /^home\/(compiled|locks|managers)\b|(^|\/)\.git\/(?!lockstep)/;

export function capture(terminal: Terminal): Fixture {
  const values = placeholders(terminal);
  const general = (text: string) => values.reduce((all, [name, value]) => all.replaceAll(value, name), text);
  const names = [...filesIn(terminal.folder, ''), ...filesIn(terminal.env.LOCKSTEP_HOME!, 'home/')]
    .filter((name) => !NOT_STORED.test(name))
    .sort(
      (one, other) =>
        fs.lstatSync(fileOf(terminal, one)).mtimeMs - fs.lstatSync(fileOf(terminal, other)).mtimeMs,
    );
  const contentsOf = (file: string) => {
    if (fs.lstatSync(file).isSymbolicLink()) return { symlink: general(fs.readlinkSync(file)) };
    const bytes = fs.readFileSync(file);
    return isUtf8(bytes) ? { text: general(bytes.toString()) } : { base64: bytes.toString('base64') };
  };
  return Object.fromEntries(names.map((name) => [general(name), contentsOf(fileOf(terminal, name))]));
}

/** The folders that the placeholders name must be there already. */
export function restore(terminal: Terminal, fixture: Fixture): void {
  const values = placeholders(terminal);
  const fill = (text: string) => values.reduce((all, [name, value]) => all.replaceAll(name, value), text);
  // Whole paths are in JSON strings, where Windows' separators have to be escaped.
  const here = (text: string) =>
    fill(
      text.replace(/"(\{(?:folder|home)\}[^"]*)"/g, (_, file) => JSON.stringify(path.normalize(fill(file)))),
    );
  for (const [name, { text, base64 = '', symlink }] of Object.entries(fixture)) {
    const file = fileOf(terminal, here(name));
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (symlink) fs.symlinkSync(here(symlink), file, 'junction');
    else fs.writeFileSync(file, text === undefined ? Buffer.from(base64, 'base64') : here(text));
  }
  // The store notices an edit by a file's time, which cannot be set as exactly as it was recorded.
  const packages = fileOf(terminal, 'home/store/v1/packages');
  for (const entry of fs.readdirSync(packages).map((name) => path.join(packages, name))) {
    const index = JSON.parse(fs.readFileSync(path.join(entry, 'index.json'), 'utf8'));
    for (const file of index.files) file[2] = fs.statSync(path.join(entry, 'package', file[0])).mtimeMs;
    fs.writeFileSync(path.join(entry, 'index.json'), JSON.stringify(index));
  }
}

function placeholders(terminal: Terminal): [name: string, value: string][] {
  const digestOf = (name: string) => shortDigest(fileOf(terminal, name));
  const folders = fs
    .readdirSync(terminal.folder)
    .filter((name) => disk.files.kind(terminal.path(name)) === 'folder');
  return [
    ...folders.flatMap((name): [string, string][] => [
      [`{digest of ${name}}`, digestOf(name)],
      [
        `{digest of ${name}'s stage}`,
        digestOf(`home/projects/${digestOf('app')}/stages/${digestOf(name)}/package`),
      ],
      [`{identity of ${name}}`, disk.files.identity(terminal.path(name))!],
    ]),
    ['{home}', terminal.env.LOCKSTEP_HOME!],
    ['{folder}', terminal.folder],
    ['{registry}', terminal.registry.url],
  ];
}

function fileOf(terminal: Terminal, name: string): string {
  return name.startsWith('home/')
    ? path.join(terminal.env.LOCKSTEP_HOME!, name.slice('home/'.length))
    : terminal.path(name);
}

function filesIn(folder: string, prefix: string): string[] {
  return fs
    .readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory()
        ? filesIn(path.join(folder, entry.name), `${prefix}${entry.name}/`)
        : prefix + entry.name,
    );
}
