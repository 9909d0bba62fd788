// Bundles sources, and remembers each result for as long as every file that it asked about is the same.
import { shortDigest } from '../../../../../server/model/disk/home';
import type { Files } from '../files';
import type { Conventions, Family } from '../recipe';
import { bundle, type Bench, type Bundle } from './bundle';
import { emit } from './emit';

/** By file: the digest of one that was read, or else whether it was there. */
type Answers = Map<string, string | boolean>;

interface Compiled {
  bundled: Bundle;
  files: Map<string, Buffer>;
}

const bundles = new Map<string, { answers: Answers; bundled: Bundle }>();
const compiled = new WeakMap<Family, Compiled>();

/** Make one for each state of the files. */
export class Compiler {
  private readonly running = new Map<string, Promise<Bundle>>();
  private readonly digests = new Map<string, string>();

  private readonly outset: string;

  constructor(readonly bench: Bench) {
    const { base, members, manifest } = bench.recipe;
    this.outset = shortDigest(JSON.stringify([base, members, manifest]));
  }

  /** Families that differ only in their format share one bundle. */
  bundle(sources: string[], conventions: Conventions): Promise<Bundle> {
    const key = this.keyOf(sources, conventions);
    const bundled = this.running.get(key) ?? this.bundleUnlessKnown(key, sources, conventions);
    this.running.set(key, bundled);
    return bundled;
  }

  async compile(family: Family): Promise<Compiled> {
    const sources = family.entries.map(({ source }) => source);
    const bundled = await this.bundle(sources, family.conventions);
    const known = compiled.get(family);
    const made =
      known?.bundled === bundled
        ? known
        : { bundled, files: await emit(this.bench.esbuild, bundled, family) };
    compiled.set(family, made);
    return made;
  }

  private keyOf(sources: string[], conventions: Conventions): string {
    const { root } = this.bench;
    return JSON.stringify([root, this.outset, sources, conventions]);
  }

  private async bundleUnlessKnown(key: string, sources: string[], conventions: Conventions): Promise<Bundle> {
    const { files } = this.bench;
    const known = bundles.get(key);
    const holds = ([file, answer]: [string, string | boolean]): boolean =>
      files.has(file) === !!answer && (typeof answer === 'boolean' || this.digestOf(file) === answer);
    if (known && [...known.answers].every(holds)) return known.bundled;

    const answers: Answers = new Map();
    const noting: Files = {
      ...files,
      has: (file) => !!answers.set(file, answers.get(file) ?? files.has(file)).get(file),
      read(file) {
        const bytes = files.read(file);
        // A save may have come since the fingerprint, so the digest is of what was read.
        answers.set(file, shortDigest(bytes));
        return bytes;
      },
    };
    const bundled = await bundle({ ...this.bench, files: noting }, sources, conventions);
    bundles.set(key, { answers, bundled });
    return bundled;
  }

  private digestOf(file: string): string {
    const { files } = this.bench;
    const digest = this.digests.get(file) ?? files.digestOf?.(file) ?? shortDigest(files.read(file));
    this.digests.set(file, digest);
    return digest;
  }
}
