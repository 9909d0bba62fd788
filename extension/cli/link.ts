import path from 'node:path';
import type { Command } from 'commander';
import { disk } from '../../server/model/disk';
import { relativePath } from '../../server/model/host';
import { parseLocalPath, resolveLocalPath } from '../../server/model/local-path';
import { readManifest } from '../../server/model/manifest';
import { locateProject } from './current-project';
import { run } from './run';
import { shellWord } from './shell-word';
import { print } from './terminal';

export async function link(
  argument: string,
  selector: string | undefined,
  _: object,
  command: Command,
): Promise<void> {
  if (path.normalize(`${argument}/`) === `.${path.sep}`) {
    command.error('error: name the folder of the package to link, such as ../lib.');
  }
  const folder = resolveLocalPath(disk.platform, process.cwd(), parseLocalPath(argument));
  if (folder === undefined) {
    throw new Error(`${argument} is a Windows path, and this system has no such place.`);
  }
  const linked = await run({ operation: 'link', root: locateProject().root, params: { folder, selector } });
  print(`Linked ${linked.key} -> ${linked.path}`);
}

export async function unlink(target: string | undefined): Promise<void> {
  const removed = await run({
    operation: 'unlink',
    root: locateProject().root,
    params: { target, cwd: process.cwd() },
  });
  if (removed.length === 0) print('This project has no development links.');
  for (const { key, name, range, folder } of removed) {
    const relative = relativePath(disk.platform, process.cwd(), folder);
    const needsSelector = range !== undefined || readManifest(disk, folder)?.value.name !== name;
    const words = [
      relative.startsWith('../') || path.isAbsolute(relative) ? relative : `./${relative}`,
      ...(needsSelector ? [key] : []),
    ];
    print(`Unlinked ${key}. To link it again: lockstep link ${words.map(shellWord).join(' ')}`);
  }
}
