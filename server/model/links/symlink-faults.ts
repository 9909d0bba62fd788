// Why a symlink to a package's folder cannot work in a project, where a synced link would.
import { directUses } from '../dev-tools/tool-uses';
import { resolveFolder } from '../installed/package-folders';
import { readManifest, type Manifest } from '../manifests/manifest';
import { isPeer, readRequirements } from '../package';
import type { Project } from '../project';
import { linkFor, type LinkRecord } from './link-records';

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
