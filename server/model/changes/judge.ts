// Finds the reasons to look twice at a change.
import { configuredHosts, isPublicHost } from '../lock/origin';
import { readNpmSettings } from '../npm-settings';
import type { Project } from '../project';
import type { Note } from './change';
import type { Copy, LockedPackages } from './locked-packages';
import { majorOf, orderOf, type Pair } from './pairing';
import { isSameVersion } from './version-index';

export class Judge {
  private readonly earlierHosts: Set<string | undefined>;
  private configured?: Set<string | undefined>;

  constructor(
    private readonly project: Project,
    private readonly earlier: LockedPackages,
  ) {
    this.earlierHosts = new Set(
      [...earlier.byName.values()].flatMap(({ all }) => all).map(({ host }) => host),
    );
  }

  notesOn({ before, after }: Pair): Note[] {
    if (!after) return [];
    const hadNoScript = !before || (!before.hasInstallScript && this.earlier.lock.version >= 2);
    const isSame = before && isSameVersion(before, after);
    const order = before && !isSame ? orderOf(before, after) : 0;
    const notes: (Note | false | undefined)[] = [
      isSame && hasOtherBytes(before, after) && { kind: 'bytes' },
      this.hasMoved(before, after) && { kind: 'host', detail: after.host ?? 'the registry' },
      after.hasInstallScript && hadNoScript && { kind: 'script' },
      order > 0 && { kind: 'downgrade' },
      order < 0 && before && majorOf(before) !== majorOf(after) && { kind: 'major' },
    ];
    return notes.filter((note) => !!note);
  }

  private hasMoved(before: Copy | undefined, { host, source }: Copy): boolean {
    if (!before) return !host?.startsWith('file:') && !this.earlierHosts.has(host) && !this.isUsual(host);
    if (before.host === host) return false;
    if (before.host && host) return !(isPublicHost(before.host) && isPublicHost(host));
    // A lock may leave out a registry's address, and a bundled copy never has one.
    return !!(before.source ?? source) || !this.isUsual(host);
  }

  private isUsual(host: string | undefined): boolean {
    if (!host || isPublicHost(host)) return true;
    this.configured ??= configuredHosts(readNpmSettings(this.project.host, this.project.root));
    return this.configured.has(host);
  }
}

/** npm rewrites a sha1 as a sha512, so only digests of one algorithm are compared. */
function hasOtherBytes(before: Copy, after: Copy): boolean {
  const digestsOf = ({ integrity }: Copy): string[] => integrity?.split(/\s+/) ?? [];
  const algorithmOf = (digest: string): string => digest.slice(0, digest.indexOf('-'));
  const old = digestsOf(before);
  const comparable = digestsOf(after).filter((digest) => old.map(algorithmOf).includes(algorithmOf(digest)));
  if (comparable.length > 0) return comparable.some((digest) => !old.includes(digest));
  if (before.source ?? after.source) return before.source !== after.source;
  return !!before.tarball && !!after.tarball && before.tarball !== after.tarball;
}
