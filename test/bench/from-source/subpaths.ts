// Lists the specifiers with which an app can load a published package's JavaScript.
import path from 'node:path';
import { hashFiles, readJson, type Subject } from './app';

export function listSpecifiers({ name, installed }: Subject): string[] {
  const { exports, bin = {} } = readJson(path.join(installed, 'package.json'));
  const commands = stringsIn(bin).map((file) => path.posix.normalize(file));
  const files = Object.keys(hashFiles(installed))
    .filter((file) => /\.[cm]?js$/.test(file) && !file.includes('node_modules/') && !commands.includes(file))
    .map((file) => `./${file}`);

  let subpaths = ['.', ...files];
  if (exports) {
    const hasSubpaths = typeof exports === 'object' && Object.keys(exports)[0]?.startsWith('.');
    subpaths = Object.entries(hasSubpaths ? exports : { '.': exports }).flatMap(([key, targets]) =>
      stringsIn(targets).flatMap((target) => expand(key, target, files)),
    );
  }
  return [...new Set(subpaths)].sort().map((subpath) => name + subpath.slice(1));
}

function expand(key: string, target: string, files: string[]): string[] {
  if (!key.includes('*')) return files.includes(target) ? [key] : [];
  const [start = '', end = ''] = target.split('*');
  return files
    .filter((file) => file.startsWith(start) && file.endsWith(end))
    .map((file) => key.replace('*', () => file.slice(start.length, file.length - end.length)));
}

function stringsIn(value): string[] {
  return typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn);
}
