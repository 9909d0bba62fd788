import validVersion from 'semver/functions/valid';
import { disk } from '../../../server/model/disk/disk';
import { realPathOrSame } from '../../../server/model/host';
import { readManifest, type Manifest } from '../../../server/model/manifests/manifest';
import { isPackageName } from '../../../server/model/manifests/specifier';
import { asString } from '../../../server/model/text/json';
import { EngineError } from '../messages';

/** The manifest of a folder that the user named as a package. Its `folder` is a real path. */
export function readPackageFolder(folder: string): Manifest {
  const manifest = readManifest(disk, realPathOrSame(disk, folder));
  if (!manifest) {
    const cause = disk.files.kind(folder)
      ? `${folder} is not a package: it has no package.json`
      : `Nothing is at ${folder}`;
    throw new EngineError({
      code: 'ENOTPACKAGE',
      message: `${cause}. Choose the folder that holds the package's package.json.`,
    });
  }
  if (manifest.problem) {
    const { path } = manifest.file;
    throw new EngineError({
      code: 'EJSONPARSE',
      message: `${path} ${manifest.problem.description}. Correct it, and try again.`,
      file: path,
    });
  }
  return manifest;
}

export function nameOfPackage({ value, file }: Manifest): string {
  const name = asString(value.name);
  if (name !== undefined && isPackageName(name)) return name;
  const fault =
    name === undefined
      ? 'has no name'
      : `has the name ${JSON.stringify(name)}, which is not a valid package name`;
  throw new EngineError({
    code: 'EINVALIDNAME',
    message: `${file.path} ${fault}. Give it one, and try again.`,
    file: file.path,
  });
}

/** What a package needs to be shrinkwrapped, packed or published. */
export function requireNameAndVersion(manifest: Manifest): { name: string; version: string } {
  const name = nameOfPackage(manifest);
  const version = validVersion(manifest.version, { loose: true });
  if (version) return { name, version };
  const { path } = manifest.file;
  const fault =
    manifest.version === undefined
      ? 'has no version'
      : `has the version ${JSON.stringify(manifest.version)}, which is not valid`;
  throw new EngineError({
    code: 'EBADSEMVER',
    message: `${path} ${fault}. Give it one such as 1.0.0, and try again.`,
    file: path,
  });
}
