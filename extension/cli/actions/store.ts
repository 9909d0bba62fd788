import { countOf, describeLink, describeSize } from '../../engine/summaries';
import { run } from '../run';
import { print } from '../terminal';

// These concern no project.
const ANYWHERE = { root: '.', params: {} };

export async function storeStatus(): Promise<void> {
  const { folder, packages, bytes, projects } = await run({ ...ANYWHERE, operation: 'storeStatus' });
  print(`${folder}: ${countOf(packages, 'package')}, ${describeSize(bytes)}`);
  for (const project of projects) {
    print(`  ${project.root} uses ${project.packages}`);
    for (const link of project.links) print(`    links ${describeLink(link, '->')}`);
  }
}

export async function storeVerify(): Promise<void> {
  const { ids, of } = await run({ ...ANYWHERE, operation: 'verifyStore' });
  for (const id of ids) print(`${id} had changed, and was removed. The next install fetches it again.`);
  print(
    `Verified ${countOf(of, 'package')}: ${ids.length === 0 ? 'all are pristine' : `${ids.length} had changed`}.`,
  );
  if (ids.length > 0) process.exitCode = 1;
}

export async function storePrune(): Promise<void> {
  const { ids, bytes, of } = await run({ ...ANYWHERE, operation: 'pruneStore' });
  print(`Removed ${ids.length} of ${countOf(of, 'package')}, ${describeSize(bytes)}.`);
}
