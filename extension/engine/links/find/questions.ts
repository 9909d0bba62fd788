// What a request to link leaves open. The terminal and the editor only put these to the user.
import path from 'node:path';
import { relativePath } from '../../../../server/model/host';
import { linkRecordsOf } from '../../../../server/model/installed/link-records';
import {
  findDuplicatePeers,
  peersOf,
  resolveFolder,
} from '../../../../server/model/installed/package-folders';
import {
  findMemberTargets,
  findUsedPackages,
  findUsedVersions,
} from '../../../../server/model/links/link-targets';
import { findSymlinkFault } from '../../../../server/model/links/symlink-faults';
import type { Manifest } from '../../../../server/model/manifests/manifest';
import type { Project } from '../../../../server/model/project/project';
import { readPackageFolder } from '../../disk/package-folder';
import type { LinkPlan, LinkQuestion, LinkRequest } from '../../link-messages';

/** These decide which packages are linked, so they come before the rest can be planned. */
export function askWhat(
  project: Project,
  { wanted: [wanted], members: chosen, isSynced }: LinkRequest,
): LinkQuestion | undefined {
  if (!wanted || wanted.selector !== undefined || chosen) return undefined;
  const manifest = readPackageFolder(wanted.folder);
  const members = findMemberTargets(project, manifest);
  if (members) {
    const choices = members
      .toSorted((one, other) => Number(other.isUsed) - Number(one.isUsed))
      .map(({ manifest: { name, version, folder }, isUsed }) => ({
        label: name,
        description: [version, !isUsed && 'not used here'].filter(Boolean).join('  '),
        picked: isUsed,
        // A monorepo's members have their own copies of every peer.
        answer: { members: [folder], isSynced: true },
      }));
    return { prompt: 'Choose the packages to link', isMultiple: true, choices };
  }
  const { name } = manifest;
  const isLocal = findUsedPackages(project).folders.has(
    relativePath(project.host.platform, project.root, manifest.folder),
  );
  if (isLocal && !isSynced && manifest.folder !== project.root && !project.manager.layout.symlinkHarm) {
    const choice = {
      label: 'Synced link',
      detail: "A copy that uses this project's peers",
      answer: { isSynced: true },
    };
    return { prompt: `This project already loads ${name} from that folder`, choices: [choice] };
  }
  const versions = findUsedVersions(project).get(name) ?? [];
  if (versions.length < 2) return undefined;
  const selecting = (selector: string): Partial<LinkRequest> => ({ wanted: [{ ...wanted, selector }] });
  return {
    prompt: 'Several versions are installed. Choose which to replace',
    choices: [
      { label: 'Every copy', description: versions.join(', '), answer: selecting(name) },
      ...versions.map((version) => ({ label: `Only ^${version}`, answer: selecting(`${name}@^${version}`) })),
    ],
  };
}

export async function askHow(
  project: Project,
  request: LinkRequest,
  plan: LinkPlan,
  canCompile: () => Promise<boolean>,
): Promise<LinkQuestion | undefined> {
  const [{ folder = '' } = {}] = request.wanted;
  if (request.builds === undefined && plan.builds.some(({ isTool }) => !isTool)) {
    const name = path.basename(folder);
    const detail = `Runs the scripts of ${name} in a terminal, and builds again after each edit`;
    const quick = {
      label: 'Link from source',
      description: 'fastest',
      detail: 'A development build with the published types. Installs nothing, and runs none of its scripts',
      answer: { builds: true, producer: 'source' } as const,
    };
    const offered = request.asksAll && (await canCompile()) ? [quick] : [];
    return {
      prompt: `${name} is built from its source`,
      isUrgent: plan.links.some(({ isBuilt }) => !isBuilt),
      choices: [
        ...offered,
        {
          label: 'Install, build and watch',
          description: offered.length > 0 ? 'the real build' : 'recommended',
          detail,
          answer: { builds: true },
        },
        {
          label: 'Link it as it is',
          detail: 'Runs nothing. You build it yourself',
          answer: { builds: false },
        },
      ],
    };
  }
  const symlink = request.isSynced === undefined && plan.links.find(({ isSynced }) => !isSynced);
  return symlink ? askWhetherSynced(project, readPackageFolder(symlink.folder)) : undefined;
}

function askWhetherSynced(project: Project, manifest: Manifest): LinkQuestion | undefined {
  const { host, root } = project;
  // These will load twice once the folder's dependencies are installed.
  const awaited = peersOf(manifest).filter(
    (name) =>
      !name.startsWith('@types/') &&
      resolveFolder(host, root, name) &&
      !resolveFolder(host, manifest.folder, name),
  );
  const peers = [...awaited, ...findDuplicatePeers(host, manifest, root).map(({ name }) => name)].join(', ');
  const prompt = peers
    ? `Through a symlink, ${peers} would load twice`
    : findSymlinkFault(project, manifest.name, manifest, linkRecordsOf(project).links);
  if (!prompt) return undefined;
  return {
    prompt,
    choices: [
      {
        label: 'Synced link',
        description: 'recommended',
        detail: `A copy that follows your edits${peers && `, and uses this project's ${peers}`}`,
        answer: { isSynced: true },
      },
      {
        label: 'Symlink',
        detail: `The folder itself, which ${peers ? `loads its own ${peers}` : 'will not work here'}`,
        answer: { isSynced: false },
      },
    ],
  };
}
