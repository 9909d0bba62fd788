// Which other direct dependencies have to move when one does: those that share its range, those that a peer range ties
// to it in either direction, and its types. Nothing else moves.
import semver from 'semver';
import { isInRange } from '../../../../server/model/manifests/ranges';
import type { JsonObject } from '../../../../server/model/text/json';
import type { Declared } from './declarations';
import { findLimitOn, type Limit } from './limits';
import { latestFor, type Registry, type Release } from './registry';

export interface Target {
  release: Release;
  range: string;
  goesWith?: string;
  /** The declaration that the release was chosen for. Those that share its range follow it. */
  lead: Declared;
}

export interface Surroundings {
  all: Declared[];
  registry: Registry;
  /** The range that a declaration gets for a version. */
  rangeFor(declared: Declared, version: string): string;
  locksByRange: boolean;
  /** False under `legacy-peer-deps`. */
  followsPeers: boolean;
}

/** A peer range that the versions chosen so far break. */
interface Conflict {
  reason: string;
  /** What would avoid it. Undefined when neither package has moved. */
  limit?: Limit;
}

export class Companions {
  readonly targets = new Map<Declared, Target>();
  readonly conflicts: Conflict[] = [];
  private readonly queue: Declared[] = [];
  private currentPeers = new Map<Declared, JsonObject>();

  constructor(
    private readonly around: Surroundings,
    private readonly limits: Limit[],
  ) {}

  move(lead: Declared, release: Release, goesWith?: string): void {
    const { all, locksByRange } = this.around;
    const range = this.around.rangeFor(lead, release.version);
    const shares = (each: Declared): boolean =>
      each.source === lead.source ||
      (locksByRange && each.name === lead.name && each.range === range && each.current !== undefined);
    for (const each of all.filter((one) => shares(one) && !this.targets.has(one))) {
      this.targets.set(each, { release, range, goesWith, lead });
      this.queue.push(each);
    }
  }

  /** Each declaration moves once at most, so this ends. */
  async follow(): Promise<void> {
    const { all, followsPeers } = this.around;
    // The current versions' peers are needed of all, and are asked for together.
    const asked = followsPeers && this.queue.length > 0 ? all : [];
    this.currentPeers = new Map(
      await Promise.all(asked.map(async (each) => [each, await this.currentPeersOf(each)] as const)),
    );
    for (const moved of this.queue) {
      for (const name of followsPeers ? Object.keys(this.peersOf(moved)) : []) {
        const provider = this.providerOf(moved, name);
        if (provider) await this.reconcile(moved, provider, moved);
      }
      for (const user of followsPeers ? all : []) {
        if (this.providerOf(user, moved.name) === moved) await this.reconcile(user, moved, moved);
      }
      await this.bringTypes(moved);
      await this.bringAliases(moved);
    }
  }

  /** The package that a `@types` package describes, where the same member has that. */
  ownerOfTypes(types: Declared): Declared | undefined {
    const name = /^@types\/(.*)/.exec(types.name)?.[1]?.replace(/^(.*)__/, '@$1/');
    return name ? this.providerOf(types, name) : undefined;
  }

  versionOf(declared: Declared): string | undefined {
    return this.targets.get(declared)?.release.version ?? declared.current;
  }

  /** Newest first, up to the latest, less those that a limit rules out. */
  async allowedFor(declared: Declared): Promise<Release[]> {
    const { packageName, range, current = '0.0.0' } = declared;
    const releases = await this.around.registry.releasesOf(packageName).catch(() => undefined);
    const latest = releases && latestFor(releases, range)?.version;
    return (latest ? releases.all : []).filter(
      (release) =>
        semver.gt(release.version, current, true) &&
        semver.lte(release.version, latest ?? '') &&
        (release.version === latest || !semver.prerelease(release.version)) &&
        !findLimitOn(this.limits, declared, release),
    );
  }

  private peersOf(declared: Declared): JsonObject {
    return this.targets.get(declared)?.release.peers ?? this.currentPeers.get(declared) ?? {};
  }

  /** A member's peers are met by its own dependencies, or else by the root's. */
  private providerOf({ location }: Declared, name: string): Declared | undefined {
    const named = this.around.all.filter((each) => each.name === name);
    return named.find((each) => each.location === location) ?? named.find((each) => each.location === '');
  }

  /** A package that the registry does not give is taken to have none, and the install has the last word. */
  private async currentPeersOf({ peers, packageName, current }: Declared): Promise<JsonObject> {
    if (peers) return peers;
    const releases = await this.around.registry.releasesOf(packageName).catch(() => undefined);
    return releases?.all.find(({ version }) => version === current)?.peers ?? {};
  }

  /** Makes `user`'s peer range and `provider`'s version agree, by moving the one that is not the `cause`. */
  private async reconcile(user: Declared, provider: Declared, cause: Declared): Promise<void> {
    const { name } = provider;
    const [range, version] = [this.peersOf(user)[name], this.versionOf(provider)];
    if (fits(version, range)) return;
    const isBrought =
      cause === user
        ? await this.bring(provider, cause, (release) => fits(release.version, range))
        : await this.bring(user, cause, (release) => fits(version, release.peers[name]));
    const hasMoved = (each: Declared): boolean => this.versionOf(each) !== each.current;
    // A conflict that the project lives with today is no reason to hold an update back.
    const isOld = !fits(provider.current, this.currentPeers.get(user)?.[name]);
    if (isBrought || (isOld && (hasMoved(user) || hasMoved(provider)))) return;

    const where = user.location === '' ? '' : ` in ${user.dependent}`;
    const needs = `${user.name}@${this.versionOf(user)}${where} needs ${name}@${String(range)}`;
    const limitOn = (each: Declared, reason: string, allows: Limit['allows']): Conflict => ({
      reason,
      limit: { declared: this.targets.get(each)?.lead ?? each, code: 'ERESOLVE', reason, allows },
    });
    const fitsRange = (release: { version?: string }): boolean => fits(release.version, range);
    const older = [{ version: provider.current }, ...(await this.allowedFor(provider))];
    if (hasMoved(provider) && older.some(fitsRange)) {
      const newer = await this.allowedFor(user);
      const isLast = !newer.some((release) => fits(version, release.peers[name]));
      const isFree = !this.limits.some(({ declared }) => declared.source === user.source);
      const hope = isLast && isFree ? ` No newer version of ${user.name} works with ${name}@${version}.` : '';
      this.conflicts.push(limitOn(provider, `${needs}.${hope}`, fitsRange));
    } else if (hasMoved(user)) {
      const reason = `${needs}, and ${name} cannot go past ${version}.`;
      this.conflicts.push(limitOn(user, reason, (release) => fits(version, release.peers[name])));
    } else this.conflicts.push({ reason: `${needs}, and no newer version of either settles that.` });
  }

  private async bring(declared: Declared, cause: Declared, suits: Limit['allows']): Promise<boolean> {
    const suitable = this.targets.has(declared) ? [] : (await this.allowedFor(declared)).filter(suits);
    const bringsNoMore = ({ peers }: Release): boolean =>
      Object.entries(peers).every(([name, range]) => {
        const provider = this.providerOf(declared, name);
        return !provider || fits(this.versionOf(provider), range);
      });
    const quiet = suitable.filter(bringsNoMore);
    // The newest within its own range, because that is no major step.
    const release = quiet.find(({ version }) => fits(version, declared.range)) ?? quiet[0] ?? suitable[0];
    if (release) this.move(declared, release, cause.name);
    return !!release;
  }

  /** Types are numbered by the major and minor version that they describe. */
  private async bringTypes(moved: Declared): Promise<void> {
    const types = this.providerOf(moved, `@types/${moved.name.replace(/^@(.*)\//, '$1__')}`);
    const version = this.versionOf(moved);
    if (!types || !version || version === moved.current || this.targets.has(types)) return;
    // The root's types may be for the root's own version.
    if ((this.ownerOfTypes(types) ?? moved) !== moved) return;
    const { major, minor } = new semver.SemVer(version);
    const newer = await this.allowedFor(types);
    const release =
      newer.find((each) => fits(each.version, `<=${major}.${minor}`) && !each.deprecation) ??
      newer.findLast(
        (each) => fits(each.version, `${major}`) && major > 0 && !fits(types.current, `${major}`),
      );
    if (release) this.move(types, release, moved.name);
  }

  /** A YAML alias says that two packages have one range, so the other follows if it has a version in the new one. */
  private async bringAliases(moved: Declared): Promise<void> {
    const { range = moved.range } = this.targets.get(moved) ?? {};
    if (!moved.anchor || range === moved.range) return;
    for (const other of this.around.all.filter(({ anchor }) => anchor === moved.anchor)) {
      await this.bring(other, moved, ({ version }) => fits(version, range));
    }
  }
}

/** Also true when the version is unknown or the range is invalid. */
function fits(version: string | undefined, range: unknown): boolean {
  return (
    version === undefined ||
    typeof range !== 'string' ||
    !semver.validRange(range) ||
    isInRange(version, range)
  );
}
