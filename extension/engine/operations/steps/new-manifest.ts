import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import type { Job } from '../../messages';
import { inspect } from '../../disk/node-modules';

/** Gives a folder that has no manifest an empty one, and takes it back if `work` fails. */
export async function withNewManifest<Result>(
  { root }: Job,
  isWanted: boolean,
  work: () => Promise<Result>,
  manifest: object = { dependencies: {} },
): Promise<Result> {
  const file = path.join(root, MANIFEST_NAME);
  if (!isWanted || inspect(file)) return work();
  writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`, { flag: 'wx' });
  try {
    return await work();
  } catch (error) {
    rmSync(file, { force: true });
    throw error;
  }
}
