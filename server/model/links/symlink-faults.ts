// Why a symlink to a package's folder cannot work in a project, where a synced link would.
import { directUses, refreshesDevServers } from '../dev-tools/tool-uses';
import { isInside, relativePath } from '../host';
import { findSymlinkHarm } from '../installed/layout';
import { linkFor, type LinkRecord } from '../installed/link-records';
import { resolveFolder } from '../installed/package-folders';
import { readManifest, type Manifest } from '../manifests/manifest';
import { isPeer, readRequirements } from '../package';
import type { Project } from '../project/project';
import { outputOf } from './output';

/** Why a link to this package has to be a synced one here, as a sentence without its full stop. */
export function findWhySynced(project: Project, name: string, source: Manifest): string | undefined {
  const { host, root } = project;
  const { folder } = outputOf(host, source);
  const isOutside = !isInside(host.platform, root, source.folder);
  const uses = isOutside && refreshesDevServers(project) ? directUses(project, name) : [];
  const [harm] = uses.flatMap(({ tool }) => (tool.symlinkHarm ? `${tool.name} ${tool.symlinkHarm}` : []));
  const published =
    folder !== source.folder &&
    `${name} is published from ${relativePath(host.platform, source.folder, folder)}/`;
  return findSymlinkHarm(project) ?? harm ?? (published || undefined);
}

/** A sentence without its full stop. `name` is what the project requires the package as. A doubled peer has a finding of its own. */
export function findSymlinkFault(
  project: Project,
  name: string,
  linked: Manifest,
  links: LinkRecord[],
): string | undefined {
  const [fault] = directUses(project, name).flatMap((use) => use.tool.findSymlinkFault?.(use, linked) ?? []);
  if (fault) return fault;
  const missed = findMissedLink(project, linked, links);
  return missed && `${name} loads a ${missed.name} of its own, and not the one linked to ${missed.path}`;
}

function findMissedLink(
  { host }: Project,
  { value, folder }: Manifest,
  links: LinkRecord[],
): LinkRecord | undefined {
  for (const requirement of readRequirements(value, { withDev: false }).values()) {
    const { name } = requirement;
    if (isPeer(requirement) || !links.some((link) => link.name === name)) continue;
    const own = resolveFolder(host, folder, name);
    const link = own && linkFor(links, { name, version: readManifest(host, own)?.version });
    if (link && link.folder !== own) return link;
  }
  return undefined;
}
