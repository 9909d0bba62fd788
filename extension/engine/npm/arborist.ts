// Reaches into the steps by which Arborist changes node_modules. The install tests fail if an upgrade moves one of them.
import { existsSync } from 'node:fs';
import path from 'node:path';
import Arborist, { type Diff, type Node } from '@npmcli/arborist';
import { log } from 'proc-log';
import { thisPlatform } from '../../../server/model/disk/platform';
import { relativePath } from '../../../server/model/host';
import { isOwnInstall } from '../../../server/model/package';
import type { LockRepairs } from '../resolve/lock-repairs';
import { inspect, removeLocation } from '../disk/node-modules';
import { forgetNpmIndex } from '../disk/npm-index';
import type { NpmOptions } from './configuration';
import { divertFiles, type Diversion } from './diverted-files';
import { verifyUnpacked } from '../resolve/integrity';
import { resolve } from '../resolve/resolver';
import { fillFromStore, unpackThroughStore } from './unpacking';

export interface ReifyHooks<Result> {
  repairs: LockRepairs;
  /** Called before node_modules is read, with the packages that the lock lacks, as `name@version`. */
  didResolve(unlocked: string[]): void;
  /** Called with the packages and commands that are about to change, before the first of them is touched. */
  willChange(locations: string[]): void;
  didUnpack(done: number, total: number): void;
  /** Returns the packages whose scripts may run. The others only get their bins. */
  selectForScripts(nodes: Node[]): Promise<Node[]>;
  /** The last step that may fail. The replaced packages are kept until it has succeeded. */
  commit(reified: Reified): Promise<Result>;
}

export interface Reified {
  tree: Node;
  counts: { added: number; changed: number; removed: number };
  /** What Arborist wants in each of the diverted files. */
  texts: Map<string, string>;
}

type Step = (this: Arborist, ...parameters: unknown[]) => Promise<unknown>;

/** Makes node_modules match the manifest. On failure, node_modules is put back as it was. */
export async function reify<Result>(
  options: NpmOptions,
  diversion: Diversion,
  hooks: ReifyHooks<Result>,
): Promise<Result> {
  const root = String(options.path);
  const arborist = new Arborist(options);
  unpackThroughStore();
  selectScripts(arborist, options, hooks);

  let [done, total] = [0, 0];
  let added: string[] = [];
  wrapStep(arborist, 'retireShallowNodes', (proceed) => {
    const counts = countChanges(arborist.diff);
    total = counts.added + counts.changed;
    const changing = changingLocations(root, arborist.diff);
    added = changing.filter((location) => !inspect(path.join(root, location)));
    hooks.willChange(changing);
    return proceed();
  });
  wrapStep(arborist, 'reifyNode', async (proceed, [node]) => {
    const { name, version, deprecated } = (node as Node).package;
    if (!(await fillFromStore(node as Node, options))) await proceed();
    else if (deprecated) log.warn('deprecated', `${name}@${version}: ${deprecated}`);
    await verifyUnpacked(node as Node, options);
    hooks.didUnpack(++done, Math.max(done, total));
    return node;
  });
  let removeTrash: (() => Promise<unknown>) | undefined;
  wrapStep(arborist, 'removeTrash', (proceed) => Promise.resolve(void (removeTrash = proceed)));

  let result: Result;
  try {
    const { result: tree, texts } = await divertFiles(diversion, async () => {
      hooks.didResolve(await resolve(arborist, options, hooks.repairs));
      return arborist.reify(options);
    });
    result = await hooks.commit({ tree, texts, counts: countChanges(arborist.diff) });
  } catch (error) {
    // Arborist rolls back by itself until it gets to its trash. This step always rejects, with the error it is given.
    if (removeTrash) {
      await stepOf(arborist, 'rollbackMoveBackRetiredUnchanged')
        .call(arborist, error)
        .catch(() => undefined);
      forgetNpmIndex(root);
    }
    // Its rollback misses the symlinks and commands that it has added.
    for (const location of added) removeLocation(root, location);
    throw error;
  }
  await removeTrash?.();
  return result;
}

function selectScripts(arborist: Arborist, options: NpmOptions, hooks: ReifyHooks<unknown>): void {
  const rebuild = arborist.rebuild.bind(arborist);
  arborist.rebuild = async ({ nodes, handleOptionalFailure }) => {
    const selected = new Set(await hooks.selectForScripts(nodes));
    // A second Arborist, because each one runs every script that it has ever queued.
    const others = nodes.filter((node) => !selected.has(node) && !node.inert);
    await new Arborist({ ...options, ignoreScripts: true }).rebuild({ nodes: others, handleOptionalFailure });
    await rebuild({ nodes: [...selected], handleOptionalFailure });
  };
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
  around: (proceed: () => Promise<unknown>, parameters: unknown[]) => Promise<unknown>,
): void {
  const step = stepOf(arborist, name);
  Object.assign(arborist, {
    [Symbol.for(name)]: (...parameters: unknown[]) =>
      around(() => step.apply(arborist, parameters), parameters),
  });
}

function stepOf(arborist: Arborist, name: string): Step {
  const step = (arborist as unknown as Record<symbol, Step | undefined>)[Symbol.for(name)];
  if (!step) throw new Error(`This version of Arborist has no step named ${name}.`);
  return step;
}

/** The outermost packages that change, and their commands. */
function changingLocations(root: string, diff: Diff | null): string[] {
  const nodesOf = ({ action, children, ideal, actual }: Diff): Node[] =>
    action === null ? children.flatMap(nodesOf) : [ideal ?? [], actual ?? []].flat();
  const paths = (diff?.children ?? []).flatMap(nodesOf).flatMap((node) => [node.path, ...node.binPaths]);
  return [...new Set(paths)].map((each) => relativePath(thisPlatform, root, each)).filter(isOwnInstall);
}

function countChanges(root: Diff | null): Reified['counts'] {
  const diffs = allDiffs(root);
  const count = (action: Diff['action']): number => diffs.filter((diff) => diff.action === action).length;
  return { added: count('ADD'), changed: count('CHANGE'), removed: count('REMOVE') };
}

function allDiffs(root: Diff | null): Diff[] {
  const diffs = root ? [root] : [];
  for (const diff of diffs) diffs.push(...diff.children);
  return diffs;
}
