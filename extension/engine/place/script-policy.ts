// Whose install scripts may run. The project's own folders are trusted; any other package needs `allowScripts`.
import type { Node } from '@npmcli/arborist';
import { getInstallScripts } from '@npmcli/arborist/lib/install-scripts.js';
import { matches, trustedDisplay } from '@npmcli/arborist/lib/script-allowed.js';
import { asObject, type JsonObject } from '../../../server/model/text/json';
import { localSpecifier } from '../../../server/model/manifests/local-path';
import { isInNodeModules, isOwnInstall } from '../../../server/model/package';
import type { Project } from '../../../server/model/project';
import type { NpmOptions } from '../npm/configuration';

/** As for npm, the manifest's list replaces the one in .npmrc. */
export function readScriptPolicy(project: Project, npm: NpmOptions): JsonObject {
  const declared = asObject(project.members[0].manifest.value.allowScripts);
  const configured = Array.isArray(npm.allowScripts) ? (npm.allowScripts as string[]) : [];
  return Object.keys(declared).length > 0
    ? declared
    : Object.fromEntries(configured.map((key) => [key, true]));
}

/** Splits packages into those whose scripts may run and the keys of those that await review. Denied ones are in neither. */
export async function reviewScripts(
  project: Project,
  options: NpmOptions,
  nodes: Node[],
): Promise<{ allowed: Node[]; held: string[] }> {
  if (options.dangerouslyAllowAllScripts) return { allowed: nodes, held: [] };
  const policy = Object.entries(asObject(options.allowScripts));
  const says = (node: Node, verdict: boolean): boolean =>
    policy.some(([key, value]) => value === verdict && matches(node, key, !verdict));

  const allowed: Node[] = [];
  const held: string[] = [];
  // A bundled package is built with, and approved as, the package that holds it.
  for (const node of nodes.filter((each) => !each.inDepBundle && !each.inert && !says(each, false))) {
    if (!isInNodeModules(node.target.location) || says(node, true)) allowed.push(node);
    else if (await hasInstallScripts(node)) held.push(policyKey(project, node));
  }
  return { allowed, held };
}

export function packagesWithKeys(project: Project, tree: Node, keys: string[]): Node[] {
  if (keys.length === 0) return [];
  return [...tree.inventory.values()].filter(
    (node) => !node.isLink && isOwnInstall(node.location) && keys.includes(policyKey(project, node)),
  );
}

/** Never the name that a package gives itself, which could be anyone's. */
export function policyKey({ host, root }: Project, node: Node): string {
  const { resolved } = node;
  if (node.isRegistryDependency || !resolved) return trustedDisplay(node).name ?? node.name;
  if (resolved.startsWith('file:')) {
    return localSpecifier(host.platform, root, resolved.slice('file:'.length)) ?? resolved;
  }
  return resolved.startsWith('git') ? resolved.replace(/#.*/, '') : resolved;
}

async function hasInstallScripts(node: Node): Promise<boolean> {
  const bundle = [node];
  for (const member of bundle) {
    const { preinstall, install, postinstall } = await getInstallScripts(member);
    if (preinstall ?? install ?? postinstall) return true;
    bundle.push(...[...member.children.values()].filter((child) => child.inDepBundle));
  }
  return false;
}
