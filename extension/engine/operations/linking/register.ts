// `link --register` offers a folder by name, in the place where `npm link` does.
import { mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { disk } from '../../../../server/model/disk/disk';
import { globalNodeModules } from '../../../../server/model/settings/npm-settings';
import { inspect, linkFolder, writablePath } from '../../disk/node-modules';
import { nameOfPackage, readPackageFolder } from '../../disk/package-folder';
import { isDryRun, refuseDryRun } from '../../disk/switches';
import { EngineError, type Job, type Operations } from '../../messages';
import { installInFolders } from './folder-dependencies';

export async function register(job: Job, { folder }: Operations['register']['params']): Promise<string> {
  if (isDryRun(job)) refuseDryRun();
  const manifest = readPackageFolder(folder);
  const name = nameOfPackage(manifest);
  const nodeModules = globalNodeModules(disk, job.root);
  mkdirSync(nodeModules, { recursive: true });
  const symlink = writablePath(realpathSync(path.dirname(nodeModules)), `node_modules/${name}`);

  const existing = inspect(symlink);
  if (existing && !existing.isSymbolicLink()) {
    const message = `${name} is installed globally, and registering would replace it. First run: lockstep uninstall --global ${name}`;
    throw new EngineError({ code: 'EEXIST', message });
  }
  if (existing) unlinkSync(symlink);
  linkFolder(manifest.folder, symlink);
  await installInFolders(job, [manifest.folder]);
  return name;
}
