// pnpm, yarn and bun. A link replaces only real folders, and the manager may run while it is in place.
import { mkdirSync } from 'node:fs';
import { binsOf } from '../../../../server/model/disk/bins';
import { realPathOrSame } from '../../../../server/model/host';
import { installedTree } from '../../../../server/model/installed/installed-tree';
import { isIsolatedOwner } from '../../../../server/model/installed/layout';
import { asideLocationOf } from '../../../../server/model/installed/stored-paths';
import { isInCopiesFolder, readSyncedCopy } from '../../../../server/model/installed/synced-copy';
import { layoutOf } from '../../../../server/model/links/layouts/layout';
import { isLocalPackage } from '../../../../server/model/links/link-targets';
import { readManifest } from '../../../../server/model/manifests/manifest';
import { childLocation, folderName, isTopLevel, parentLocation } from '../../../../server/model/package';
import { folderAt } from '../../../../server/model/project/project';
import { inspect, writablePath } from '../../disk/node-modules';
import { touchLinkRecords } from '../records';
import { relinkBins } from '../slots/bins';
import type { Linker } from './linker';
import { correctCommands } from './managers-commands';
import { separateNestedPackages } from './mixed-packages';
import { warnIfOutdated } from './outdated-originals';

export const installedLinker: Linker = {
  ownsSymlink: (target) => !isInCopiesFolder(target),
  beforeChanging: separateNestedPackages,

  // With no lock to say which folders are aliases, each is asked.
  aliasJudge: (project, links) => ({
    names: [],
    isAlias: (location) =>
      !isIsolatedOwner(project, parentLocation(location)) &&
      !!inspect(folderAt(project, location))?.isDirectory() &&
      links.some(({ name }) => name === readManifest(project.host, folderAt(project, location))?.name),
  }),

  // A package that is only needed indirectly is not to appear at the top. Nor is a workspace, which its users reach by their own symlinks.
  mayAddAtTop: (project, link) =>
    !isLocalPackage(project, link.name) &&
    layoutOf(project).locationsOf(project, installedTree(project), link).every(isTopLevel),

  // The spare folder shows that Lockstep emptied the slot, and the manager did not.
  beforeEmptying: ({ root }, slot) =>
    void mkdirSync(writablePath(root, slot.spareLocation), { recursive: true }),
  isUninstalled: (project, slot) => !inspect(folderAt(project, slot.spareLocation)),

  // The manager's own commands lead through the slot, so they run the link, and stay as it made them.
  async linkCommands(project, location) {
    const { host, members } = project;
    const isLinked = readSyncedCopy(project, location) !== undefined;
    const real = readManifest(host, folderAt(project, isLinked ? asideLocationOf(location) : location));
    const theirs = [...(real ? binsOf(real).keys() : [])];
    const realPathOf = (other: string): string => realPathOrSame(host, folderAt(project, other));
    for (const member of members) {
      const used = childLocation(member.location, folderName(location));
      if (realPathOf(used) === realPathOf(location)) await relinkBins(project, used, { untouched: theirs });
    }
  },

  async afterChanging(project, { lifted, hasChanged }) {
    await correctCommands(project, lifted);
    if (hasChanged) touchLinkRecords(project.root);
  },

  needsInstall(job, project, unlinked) {
    warnIfOutdated(job, project, unlinked);
    return false;
  },
};
