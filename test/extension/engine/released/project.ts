// The projects in which versions 0.1.0 to 0.3.0 ran `install`, `link ../lib --sync` and `link ../other`. Later versions were then
// killed in `install extra`: 0.2.0 just before it saved package.json, and 0.3.0 before it moved the package in. Each JSON
// file here holds what that version had written, in the project and under LOCKSTEP_HOME, oldest first.
import { source } from '../../../support/linked-app';

export const RELEASED_PACKAGES = [
  ...['lib', 'other', 'vite', 'next', 'extra'].map((name) => ({ name, version: '1.0.0' })),
  { name: 'held', version: '1.0.0', scripts: { install: 'exit 0' } },
];

export const RELEASED_PROJECT = {
  'app/package.json': { name: 'app', dependencies: { lib: '^1.0.0', other: '^1.0.0', held: '1', vite: '1' } },
  ...source('lib', { name: 'lib', module: 'index.js', dependencies: { inner: '1' } }),
  'lib/node_modules/inner/package.json': { name: 'inner', version: '1.0.0' },
  ...source('other', { name: 'other' }),
};

/** Next.js is what puts a synced copy in the project's `.lockstep/copies`. */
export const PROJECT_WITH_NEXT = {
  ...RELEASED_PROJECT,
  'app/package.json': { name: 'app', dependencies: { lib: '^1.0.0', other: '^1.0.0', held: '1', next: '1' } },
};
