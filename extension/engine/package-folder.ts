import { disk } from '../../server/model/disk';
import { realPathOrSame } from '../../server/model/host';
import { asString } from '../../server/model/json';
import { readManifest, type Manifest } from '../../server/model/manifest';
import { isPackageName } from '../../server/model/specifier';
import { EngineError } from './messages';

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
