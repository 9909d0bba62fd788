// One small monorepo, as each of the other managers locks it. app needs lib 1 and user, which needs lib 2; the workspace
// web needs lib 2 under the name next.
import { PUBLIC_REGISTRY } from '../../server/model/settings/npm-settings';
import type { MemoryFiles } from './server/memory-host';

const MANIFESTS = {
  'package.json': {
    name: 'app',
    workspaces: ['packages/*'],
    dependencies: { lib: '^1.0.0' },
    devDependencies: { user: '^1.0.0' },
  },
  'packages/web/package.json': { name: 'web', version: '1.0.0', dependencies: { next: 'npm:lib@^2.0.0' } },
};

const PNPM_IMPORTERS = `settings:
  autoInstallPeers: true
  excludeLinksFromLockfile: false

importers:

  .:
    dependencies:
      lib:
        specifier: ^1.0.0
        version: 1.1.0
    devDependencies:
      user:
        specifier: ^1.0.0
        version: 1.0.0

  packages/web:
    dependencies:
      next:
        specifier: npm:lib@^2.0.0
        version: lib@2.0.0
`;

const PNPM_9 = `lockfileVersion: '9.0'

${PNPM_IMPORTERS}
packages:

  lib@1.1.0:
    resolution: {integrity: sha512-one}

  lib@2.0.0:
    resolution: {integrity: sha512-two}

  user@1.0.0:
    resolution: {integrity: sha512-user}

snapshots:

  lib@1.1.0: {}

  lib@2.0.0: {}

  user@1.0.0:
    dependencies:
      lib: 2.0.0
`;

const PNPM_6 = `lockfileVersion: '6.0'

${PNPM_IMPORTERS.replace('version: lib@', 'version: /lib@')}
packages:

  /lib@1.1.0:
    resolution: {integrity: sha512-one}
    dev: false

  /lib@2.0.0:
    resolution: {integrity: sha512-two}

  /user@1.0.0:
    resolution: {integrity: sha512-user}
    dependencies:
      lib: 2.0.0
    dev: true
`;

const PNPM_ITSELF = `---
lockfileVersion: '9.0'

importers:

  .:
    packageManagerDependencies:
      pnpm:
        specifier: 12.0.0
        version: 12.0.0

---
`;

const YARN_1 = `# yarn lockfile v1


lib@^1.0.0:
  version "1.1.0"
  resolved "${PUBLIC_REGISTRY}lib/-/lib-1.1.0.tgz#0a"
  integrity sha512-one

lib@^2.0.0, "next@npm:lib@^2.0.0":
  name lib
  version "2.0.0"
  resolved "${PUBLIC_REGISTRY}lib/-/lib-2.0.0.tgz#0b"
  integrity sha512-two

user@^1.0.0:
  version "1.0.0"
  resolved "${PUBLIC_REGISTRY}user/-/user-1.0.0.tgz#0c"
  integrity sha512-user
  dependencies:
    lib "^2.0.0"
`;

const YARN_4 = `__metadata:
  version: 8
  cacheKey: 10c0

"app@workspace:.":
  version: 0.0.0-use.local
  resolution: "app@workspace:."
  dependencies:
    lib: "npm:^1.0.0"
    user: "npm:^1.0.0"

"lib@npm:^1.0.0":
  version: 1.1.0
  resolution: "lib@npm:1.1.0"
  checksum: 10c0/0a

"lib@npm:^2.0.0, next@npm:lib@^2.0.0":
  version: 2.0.0
  resolution: "lib@npm:2.0.0"
  checksum: 10c0/0b

"user@npm:^1.0.0":
  version: 1.0.0
  resolution: "user@npm:1.0.0"
  dependencies:
    lib: "npm:^2.0.0"
  checksum: 10c0/0c

"web@workspace:packages/web":
  version: 0.0.0-use.local
  resolution: "web@workspace:packages/web"
  dependencies:
    next: "npm:lib@^2.0.0"
`;

const BUN = `{
  "lockfileVersion": 1,
  "workspaces": {
    "": {
      "name": "app",
      "dependencies": {
        "lib": "^1.0.0",
      },
      "devDependencies": {
        "user": "^1.0.0",
      },
    },
    "packages/web": {
      "name": "web",
      "dependencies": {
        "next": "npm:lib@^2.0.0",
      },
    },
  },
  "packages": {
    "lib": ["lib@1.1.0", "", {}, "sha512-one"],

    "next": ["lib@2.0.0", "", {}, "sha512-two"],

    "user": ["user@1.0.0", "", { "dependencies": { "lib": "^2.0.0", }, }, "sha512-user"],

    "web": ["web@workspace:packages/web"],

    "user/lib": ["lib@2.0.0", "", {}, "sha512-two"],
  }
}
`;

const PNPM_WORKSPACE = { 'pnpm-workspace.yaml': 'packages:\n  - packages/*\n' };

export interface LockedFiles {
  lockName: string;
  lock: string;
  files: typeof MANIFESTS & MemoryFiles;
}

const locked = (lockName: string, lock: string, settings = {}): LockedFiles => ({
  lockName,
  lock,
  files: { ...MANIFESTS, ...settings, [lockName]: lock },
});

export const OTHER_LOCKS = {
  'pnpm 8': locked('pnpm-lock.yaml', PNPM_6, PNPM_WORKSPACE),
  'pnpm 10': locked('pnpm-lock.yaml', PNPM_9, PNPM_WORKSPACE),
  'pnpm 12': locked('pnpm-lock.yaml', PNPM_ITSELF + PNPM_9, PNPM_WORKSPACE),
  'yarn 1': locked('yarn.lock', YARN_1),
  'yarn 4': locked('yarn.lock', YARN_4, { '.yarnrc.yml': 'nodeLinker: node-modules\n' }),
  bun: locked('bun.lock', BUN),
};

/** With other fields in the root's manifest. */
export function withRoot({ files }: LockedFiles, fields: object): MemoryFiles {
  return { ...files, 'package.json': { ...files['package.json'], ...fields } };
}
