// How links stand, in a terminal: each with its reason, and the command that cures it.
import { withLinkStates } from '../../../server/model/disk/builds/with-link-states';
import { disk } from '../../../server/model/disk/disk';
import { relativePath } from '../../../server/model/host';
import { installedTree } from '../../../server/model/installed/installed-tree';
import { commandFor, linkRecordsOf } from '../../../server/model/installed/link-records';
import { PRODUCERS } from '../../../server/model/installed/producers';
import { LINK_RECORDS_LOCATION } from '../../../server/model/installed/stored-paths';
import { linkStates } from '../../../server/model/links/link-states';
import type { Linked } from '../../engine/link-messages';
import { shellWord } from '../../engine/shell-word';
import { describeLinkState } from '../../engine/summaries';
import { currentProject } from '../current-project';
import { print, printable, printAside, printJson, printWarning } from '../terminal';

export async function readLinkStates(): Promise<Linked> {
  const loaded = currentProject();
  const { damage } = linkRecordsOf(loaded);
  if (damage) throw new Error(`${LINK_RECORDS_LOCATION} ${damage}. Correct it, or delete it.`);
  const project = await withLinkStates(loaded);
  return linkStates(project, installedTree(project)).map(({ link, state, reason, cure, lines, log }) => ({
    ...link,
    state,
    reason,
    cure,
    lines,
    log,
  }));
}

export async function listLinks(isJson = false): Promise<void> {
  const links = await readLinkStates();
  // A link that could not be read is not known to be current.
  if (isJson) return printJson(links.map(({ name, folder, state = 'behind' }) => ({ name, folder, state })));
  for (const link of links) {
    print(describeLinkState(link, '->'));
    if (link.reason) printWarning(describeCure(link));
    for (const line of link.lines ?? []) printAside(`  ${printable(line)}\n`);
  }
  if (links.length === 0) print('This project has no development links.');
}

export function describeCure(link: Linked[number]): string {
  const { reason = '', cure, key, folder, log } = link;
  const path = shellWord(fromHere(folder));
  const selector = commandFor(disk, link).includes(key) ? ` ${shellWord(key)}` : '';
  const { flag, isOwnBuild } = PRODUCERS[link.producer ?? 'scripts'];
  const building = `lockstep link ${path}${selector} ${flag} --watch`;
  const commands = {
    build: link.lines
      ? `Fix that and save${isOwnBuild ? ', or give another --build-command' : ''}. If no watcher is running: ${building}`
      : `To build it and keep it built: ${building}`,
    copy: 'To keep it current: lockstep link --watch',
    sync: `To use it as it would be published: lockstep link ${path}${selector} --sync`,
    restore: 'To put it back: lockstep link --restore',
    unlink: `To drop the link: lockstep unlink ${shellWord(key)}`,
  };
  const advice = cure ? `${reason} ${commands[cure]}` : reason;
  return log ? `${advice}\nThe whole log: ${log}` : advice;
}

/** A folder as an argument of a command that is run here. */
export function fromHere(folder: string): string {
  const relative = relativePath(disk.platform, process.cwd(), folder);
  return /^\.\.(\/|$)/.test(relative) || disk.platform.path.isAbsolute(relative) ? relative : `./${relative}`;
}
