// Which other direct dependencies have to move when one does: those that a peer range ties to it, in either direction,
// and its types. Nothing else moves.
import semver from 'semver';
import { isInRange } from '../../../../server/model/manifests/ranges';
import type { JsonObject } from '../../../../server/model/text/json';
import type { Registry, Release } from './registry';

/** A dependency from a registry, as one member declares it. */
export interface Declared {
  name: string;
  packageName: string;
  location: string;
  dependent: string;
  /** A range or a tag. */
  range: string;
  current?: string;
  /** Declarations with the same catalog entry share their range. */
  catalogEntry?: object;
  isOverridden?: boolean;
  /** Those of the current version, when that is known without a registry. */
  peers?: JsonObject;
}

export interface Target {
  release: Release;
  goesWith?: string;
}

export class Companions {
  readonly targets = new Map<Declared, Target>();
  private readonly queue: Declared[] = [];

  /** `onConflict` is told, in a sentence, of a package that has no version that fits. */
  constructor(
    private readonly all: Declared[],
    private readonly registry: Registry,
    private readonly onConflict: (message: string) => void,
  ) {}

  move(declared: Declared, release: Release, goesWith?: string): void {
    const sharing = this.all.filter(
      (each) => each === declared || (each.catalogEntry && each.catalogEntry === declared.catalogEntry),
    );
    for (const each of sharing.filter((one) => !this.targets.has(one))) {
      this.targets.set(each, { release, goesWith });
      this.queue.push(each);
    }
  }

  /** Each declaration moves once at most, so this ends. */
  async follow({ withPeers }: { withPeers: boolean }): Promise<void> {
    // The current versions' peers are needed of all, and are asked for together.
    const peers = new Map(
      await Promise.all(
        (withPeers && this.queue.length > 0 ? this.all : []).map(
          async (each) => [each, await this.currentPeersOf(each)] as const,
        ),
      ),
    );
    const peersOf = (each: Declared): JsonObject =>
      this.targets.get(each)?.release.peers ?? peers.get(each) ?? {};
    for (const moved of this.queue) {
      const version = this.versionOf(moved);
      for (const [name, range] of withPeers ? Object.entries(peersOf(moved)) : []) {
        const provider = this.providerOf(moved, name);
        if (!provider || fits(this.versionOf(provider), range)) continue;
        await this.bring(
          provider,
          moved,
          (release) => fits(release.version, range),
          `is in ${String(range)}, which ${moved.name}@${version} needs`,
        );
      }
      for (const user of withPeers ? this.all : []) {
        if (this.providerOf(user, moved.name) !== moved || fits(version, peersOf(user)[moved.name])) continue;
        await this.bring(
          user,
          moved,
          (release) => fits(version, release.peers[moved.name]),
          `works with ${moved.name}@${version}`,
        );
      }
      await this.bringTypes(moved);
    }
  }

  private versionOf(declared: Declared): string | undefined {
    return this.targets.get(declared)?.release.version ?? declared.current;
  }

  /** A member's peers are met by its own dependencies, or else by the root's. */
  private providerOf({ location }: Declared, name: string): Declared | undefined {
    const named = this.all.filter((each) => each.name === name);
    return named.find((each) => each.location === location) ?? named.find((each) => each.location === '');
  }

  /** A package that the registry does not give is taken to have none, and the install has the last word. */
  private async currentPeersOf({ peers, packageName, current }: Declared): Promise<JsonObject> {
    if (peers) return peers;
    const releases = await this.registry.releasesOf(packageName).catch(() => undefined);
    return releases?.all.find(({ version }) => version === current)?.peers ?? {};
  }

  private async bring(
    declared: Declared,
    cause: Declared,
    suits: (release: Release) => boolean,
    need: string,
  ): Promise<void> {
    const isFree = !this.targets.has(declared) && !declared.isOverridden;
    const suitable = isFree ? (await this.newerThanCurrent(declared)).filter(suits) : [];
    const bringsNoMore = ({ peers }: Release): boolean =>
      Object.entries(peers).every(([name, range]) => {
        const provider = this.providerOf(declared, name);
        return !provider || fits(this.versionOf(provider), range);
      });
    const quiet = suitable.filter(bringsNoMore);
    // The newest within its own range, because that is no major step.
    const release = quiet.find(({ version }) => fits(version, declared.range)) ?? quiet[0] ?? suitable[0];
    if (release) return this.move(declared, release, cause.name);
    const where = declared.location === '' ? '' : ` in ${declared.dependent}`;
    const subject = isFree
      ? `No newer version of ${declared.name}${where}`
      : `${declared.name}${where} is held at ${this.versionOf(declared)}, and only another version`;
    this.onConflict(`${subject} ${need}`);
  }

  /** Types are numbered by the major and minor version that they describe. */
  private async bringTypes(moved: Declared): Promise<void> {
    const types = this.providerOf(moved, `@types/${moved.name.replace(/^@(.*)\//, '$1__')}`);
    const version = this.versionOf(moved);
    if (!types || !version || version === moved.current || this.targets.has(types) || types.isOverridden) {
      return;
    }
    // The root's types may be for the root's own version.
    const owner = this.providerOf(types, moved.name);
    if (owner && owner !== moved) return;
    const { major, minor } = new semver.SemVer(version);
    const newer = await this.newerThanCurrent(types).catch(() => []);
    const release =
      newer.find((each) => fits(each.version, `<=${major}.${minor}`) && !each.deprecation) ??
      newer.findLast(
        (each) => fits(each.version, `${major}`) && major > 0 && !fits(types.current, `${major}`),
      );
    if (release) this.move(types, release, moved.name);
  }

  /** Newest first, up to the latest. */
  private async newerThanCurrent({ packageName, current = '0.0.0' }: Declared): Promise<Release[]> {
    const releases = await this.registry.releasesOf(packageName);
    const latest = releases.pick('*');
    return releases.all.filter(
      ({ version }) =>
        semver.gt(version, current, true) &&
        semver.lte(version, latest) &&
        (version === latest || !semver.prerelease(version)),
    );
  }
}

/** Nothing can be said against an unknown version, or for what is no range. */
function fits(version: string | undefined, range: unknown): boolean {
  return (
    version === undefined ||
    typeof range !== 'string' ||
    !semver.validRange(range) ||
    isInRange(version, range)
  );
}
