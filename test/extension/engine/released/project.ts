// The project in which a released version ran `install`, `link ../lib --sync` and `link ../other`.
// Each JSON file here holds what that version then had written, in the project and under LOCKSTEP_HOME.
import { source } from '../../../support/linked-app';

export const RELEASED_PACKAGES = [
  ...['lib', 'other', 'vite'].map((name) => ({ name, version: '1.0.0' })),
  { name: 'held', version: '1.0.0', scripts: { install: 'exit 0' } },
];

export const RELEASED_PROJECT = {
  'app/package.json': { name: 'app', dependencies: { lib: '^1.0.0', other: '^1.0.0', held: '1', vite: '1' } },
  ...source('lib', { name: 'lib', module: 'index.js', dependencies: { inner: '1' } }),
  'lib/node_modules/inner/package.json': { name: 'inner', version: '1.0.0' },
  ...source('other', { name: 'other' }),
};
