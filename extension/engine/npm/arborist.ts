// The one place that reaches into Arborist's steps. The install tests fail if an upgrade moves one of them.
import { existsSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import Arborist, { type Diff, type Node } from '@npmcli/arborist';
import { isInNodeModules, isOutsideRoot } from '../../../server/model/package';
import { inspect, removeEmptyParents } from '../node-modules';
import type { NpmOptions } from './configuration';
import { divertFiles, type Diversion } from './diverted-files';

export interface ReifyHooks {
  /** The locations whose lock entries are to be ignored, and so resolved afresh. */
  distrusted: string[];
  /** Called before node_modules is read, with the packages that the lock lacks, as `name@version`. */
  didResolve(unlocked: string[]): void;
  /** Called with the locations that are about to be replaced, before the first of them is touched. */
  willChange(locations: string[]): void;
  didUnpack(done: number, total: number): void;
  /** Returns the packages whose scripts may run. The others only get their bins. */
  selectForScripts(nodes: Node[]): Promise<Node[]>;
}

export interface Reified {
  tree: Node;
  counts: { added: number; changed: number; removed: number };
  /** What Arborist wants in each of the diverted files. */
  texts: Map<string, string>;
}

type Step = (this: Arborist, ...parameters: unknown[]) => Promise<unknown>;

/** Makes node_modules match the manifest. On failure, Arborist puts node_modules back as it was. */
export async function reify(options: NpmOptions, diversion: Diversion, hooks: ReifyHooks): Promise<Reified> {
  const arborist = new Arborist(options);
  let done = 0;
  let total = 0;

  wrapStep(arborist, 'retireShallowNodes', (proceed) => {
    const { added, changed } = countChanges(arborist.diff);
    total = added + changed;
    hooks.willChange(arborist.diff?.children.flatMap(outermostChanges) ?? []);
    return proceed();
  });
  wrapStep(arborist, 'reifyNode', async (proceed) => {
    const node = await proceed();
    done++;
    hooks.didUnpack(done, Math.max(done, total));
    return node;
  });
  const loadVirtual = arborist.loadVirtual.bind(arborist);
  const lockedVersions = new Map<string, string>();
  arborist.loadVirtual = async (loadOptions) => {
    const locked = await loadVirtual(loadOptions);
    for (const [location, { version }] of locked.inventory) lockedVersions.set(location, version);
    for (const node of hooks.distrusted.flatMap((location) => locked.inventory.get(location) ?? [])) {
      node.parent = null;
    }
    return locked;
  };
  const rebuild = arborist.rebuild.bind(arborist);
  arborist.rebuild = async ({ nodes, handleOptionalFailure }) => {
    const selected = new Set(await hooks.selectForScripts(nodes));
    // A second Arborist, because each one runs every script that it has ever queued.
    const others = nodes.filter((node) => !selected.has(node) && !node.inert);
    await new Arborist({ ...options, ignoreScripts: true }).rebuild({ nodes: others, handleOptionalFailure });
    await rebuild({ nodes: [...selected], handleOptionalFailure });
  };

  try {
    const { result: tree, texts } = await divertFiles(diversion, async () => {
      const ideal = await arborist.buildIdealTree({ ...options, complete: options.packageLockOnly });
      const unlocked = [...ideal.inventory.values()].filter(
        (node) => lockedVersions.get(node.location) !== node.version,
      );
      // Without a lock, Arborist takes an outside folder's own packages for ours.
      const isForeign = ({ location }: Node): boolean => isOutsideRoot(location) && isInNodeModules(location);
      for (const node of unlocked.filter(isForeign)) node.root = null;
      hooks.didResolve(
        unlocked.filter((node) => !isForeign(node)).map(({ name, version }) => `${name}@${version}`),
      );
      return arborist.reify(options);
    });
    return { tree, texts, counts: countChanges(arborist.diff) };
  } catch (error) {
    removeDanglingBins(arborist.diff);
    throw error;
  }
}

/** For each package that has commands in place, their paths from the root. */
export function binsIn(tree: Node): Record<string, string[]> {
  const withBins = [...tree.inventory.values()].filter(({ binPaths }) => binPaths.length > 0);
  return Object.fromEntries(
    withBins.map(({ location, binPaths }) => [
      location,
      binPaths.filter(existsSync).map((bin) => path.relative(tree.path, bin)),
    ]),
  );
}

export function loadInstalled(options: NpmOptions): Promise<Node> {
  return new Arborist(options).loadActual();
}

export function runInstallScripts(options: NpmOptions, nodes: Node[]): Promise<void> {
  return new Arborist(options).rebuild({ nodes });
}

function wrapStep(
  arborist: Arborist,
  name: string,
  around: (proceed: () => Promise<unknown>) => Promise<unknown>,
): void {
  const steps = arborist as unknown as Record<symbol, Step | undefined>;
  const step = steps[Symbol.for(name)];
  if (!step) throw new Error(`This version of Arborist has no step named ${name}.`);
  steps[Symbol.for(name)] = (...parameters) => around(() => step.apply(arborist, parameters));
}

function outermostChanges(diff: Diff): string[] {
  if (diff.action === null) return diff.children.flatMap(outermostChanges);
  return [diff.action === 'REMOVE' ? diff.actual.location : diff.ideal.location];
}

function countChanges(root: Diff | null): Reified['counts'] {
  const diffs = allDiffs(root);
  const count = (action: Diff['action']): number => diffs.filter((diff) => diff.action === action).length;
  return { added: count('ADD'), changed: count('CHANGE'), removed: count('REMOVE') };
}

/** Arborist's rollback takes back the packages that it added, but not their bins. */
function removeDanglingBins(root: Diff | null): void {
  const bins = allDiffs(root).flatMap((diff) =>
    diff.action === 'ADD' || diff.action === 'CHANGE' ? diff.ideal.binPaths : [],
  );
  for (const bin of bins.filter((each) => inspect(each) && !existsSync(each))) {
    unlinkSync(bin);
    removeEmptyParents(bin);
  }
}

function allDiffs(root: Diff | null): Diff[] {
  const diffs = root ? [root] : [];
  for (const diff of diffs) diffs.push(...diff.children);
  return diffs;
}
