import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { MANIFEST_NAME } from '../../../../server/model/manifests/manifest';
import { inspect } from '../../disk/node-modules';
import { takeBack } from '../../disk/tracked-files';
import type { Job } from '../../messages';

/** Gives a folder that has no manifest an empty one, and takes it back if `work` fails or it `isTemporary`. */
export async function withNewManifest<Result>(
  { root }: Job,
  { isWanted, isTemporary }: { isWanted: boolean; isTemporary?: boolean },
  work: () => Promise<Result>,
  manifest: object = { dependencies: {} },
): Promise<Result> {
  const file = path.join(root, MANIFEST_NAME);
  if (!isWanted || inspect(file)) return work();
  const text = `${JSON.stringify(manifest, null, 2)}\n`;
  writeFileSync(file, text, { flag: 'wx' });
  try {
    return await work();
  } catch (error) {
    takeBack(file, text);
    throw error;
  } finally {
    if (isTemporary) takeBack(file, text);
  }
}
