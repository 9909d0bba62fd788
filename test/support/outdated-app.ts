// A registry in which `view` has a new major version that `view-dom`, its types and `charts` have to follow.
import { v1, type TestPackage } from './registry';
import type { FileContents } from './scratch';
import { Terminal } from './terminal';

const peer = (view: string) => ({ peerDependencies: { view } });

export const OLD_PACKAGES: TestPackage[] = [
  v1('view', { repository: 'someone/view' }),
  v1('view-dom', peer('^1.0.0')),
  v1('@types/view'),
  v1('charts', peer('^1.0.0')),
  v1('either', peer('^1.0.0 || ^2.0.0')),
  v1('stuck', peer('^1.0.0')),
  v1('clock'),
];

export const NEW_PACKAGES: TestPackage[] = [
  { name: 'view', version: '2.1.0', repository: 'someone/view' },
  { name: 'view-dom', version: '2.1.0', ...peer('^2.1.0') },
  { name: '@types/view', version: '2.1.4' },
  { name: '@types/view', version: '3.0.0' },
  { name: 'charts', version: '1.4.0', ...peer('^1.0.0 || ^2.0.0') },
  { name: 'charts', version: '5.0.0', ...peer('^2.0.0') },
  { name: 'either', version: '2.0.0', ...peer('^2.0.0') },
  { name: 'clock', version: '1.0.1' },
  { name: 'clock', version: '2.0.0', deprecated: 'Use <b>dates</b>, see [here](command:x)' },
];

export const OLD_MANIFEST = {
  name: 'app',
  dependencies: { charts: '^1.0.0', clock: '^1.0.0', either: '^1.0.0', view: '^1.0.0', 'view-dom': '~1.0.0' },
  devDependencies: { '@types/view': '1.0.0' },
};

export async function outdatedApp(files: FileContents = {}): Promise<Terminal> {
  const terminal = await Terminal.open({ 'app/package.json': OLD_MANIFEST, ...files }, OLD_PACKAGES);
  await terminal.lockstep('install');
  terminal.registry.publish(...NEW_PACKAGES);
  return terminal;
}
