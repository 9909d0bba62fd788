// One name's copies by version, so that a lock with hundreds of them does not compare each with every other.
import type { Copy } from './copy';

export class VersionIndex {
  readonly all: Copy[] = [];
  private readonly byVersion = new Map<string | undefined, Copy[]>();

  constructor(copies: Copy[] = []) {
    for (const copy of copies) this.add(copy);
  }

  add(copy: Copy): void {
    this.all.push(copy);
    const same = this.byVersion.get(copy.version || undefined);
    if (same) same.push(copy);
    else this.byVersion.set(copy.version || undefined, [copy]);
  }

  sameAs(copy: Copy): Copy[] {
    return copy.version && !this.byVersion.has(undefined)
      ? (this.byVersion.get(copy.version) ?? [])
      : this.all.filter((each) => isSameVersion(each, copy));
  }
}

export function isSameVersion(one: Copy, other: Copy): boolean {
  return one.version && other.version ? one.version === other.version : one.source === other.source;
}
