// What `install <specifier>` means. A path is settled here, by our own rules, before npm's parser sees it.
import npa from 'npm-package-arg';
import { disk } from '../../../../server/model/disk/disk';
import {
  isTarballName,
  localSpecifier,
  parseLocalPath,
  resolveLocalPath,
} from '../../../../server/model/manifests/local-path';
import { hasManifest } from '../../../../server/model/manifests/manifest';
import {
  isPackageName,
  parseSpecifier,
  splitNameAndRange,
} from '../../../../server/model/manifests/specifier';
import { readPackageFolder } from '../../disk/package-folder';
import { EngineError, type Job } from '../../messages';

export interface Addition {
  /** As Arborist takes it. */
  specifier: string;
  /** Undefined when only fetching it would tell. */
  name?: string;
  /** Set for a local folder or tarball: what the specifier ends in. */
  path?: string;
  /** Set for a local folder. */
  folder?: string;
}

export function resolveAddition(job: Job, cwd: string, argument: string): Addition {
  const onDisk = resolveLocalPath(disk.platform, cwd, parseLocalPath(argument));
  if (onDisk && isPackageAt(onDisk)) {
    if (isPackageName(argument) && !isTarballName(argument)) {
      job.emit({
        kind: 'warning',
        message: `${argument} is a folder here, so that folder is installed. To get the registry's package, write ${argument}@latest.`,
      });
    }
    return localAddition(job, argument, onDisk);
  }

  const { name, range } = splitNameAndRange(argument);
  const alias = range !== undefined && isPackageName(name) ? name : undefined;
  const specifier =
    isPackageName(argument) && !isTarballName(argument)
      ? undefined
      : parseSpecifier('any', alias ? (range ?? '') : argument);
  if (specifier?.kind === 'local') {
    return localAddition(job, argument, resolveLocalPath(disk.platform, cwd, specifier.local), alias);
  }
  try {
    return { specifier: argument, name: npa(argument).name ?? undefined };
  } catch {
    throw new EngineError({
      code: 'EINVALIDSPEC',
      message: `${JSON.stringify(argument)} is not a package name, path or URL that npm understands.`,
    });
  }
}

function localAddition(job: Job, argument: string, target: string | undefined, alias?: string): Addition {
  if (target === undefined || !localSpecifier(disk.platform, job.root, target)) {
    const message = `No relative path leads from this project to ${argument}, so it cannot be saved. Move it to the project's drive.`;
    throw new EngineError({ code: 'EDRIVE', message });
  }
  const manifest =
    isTarballName(target) && disk.files.kind(target) === 'file' ? undefined : readPackageFolder(target);
  return {
    specifier: `${alias ? `${alias}@` : ''}file:${target}`,
    path: target,
    name: alias ?? manifest?.name,
    folder: manifest?.folder,
  };
}

function isPackageAt(path: string): boolean {
  return hasManifest(disk, path) || (isTarballName(path) && disk.files.kind(path) === 'file');
}
