// Next.js. With Turbopack it follows every file, but none outside the project. With webpack it never watches
// node_modules. Either way it restarts by itself when its configuration changes.
import coerce from 'semver/functions/coerce';
import { isInside } from '../host';
import { asObject } from '../text/json';
import {
  configText,
  hasEslint9,
  pathIn,
  type DevTool,
  type LinkChange,
  type Refresh,
  type ToolUse,
} from './dev-tool';
import { findOwnManifests } from './importers';

/** Before version 16 it holds the dev server's too. */
const BUILD_CACHE = '.next/cache/webpack';
const DEV_CACHE = '.next/dev/cache/webpack';

export const next: DevTool = {
  name: 'Next.js',
  packageName: 'next',
  command: /\bnext(-server)?\b/,
  configName: /^next\.config\.[cm]?[jt]s$/,

  findSymlinkFault(use, { name, folder }) {
    const { host, root } = use.project;
    const hasWiderRoot = /\b(root|outputFileTracingRoot)\s*:/.test(configText(use));
    const isBroken = bundlerOf(use) !== 'webpack' && !isInside(host.platform, root, folder) && !hasWiderRoot;
    return isBroken ? `${name} is outside the project, where Turbopack does not look` : undefined;
  },

  // For an edit inside node_modules, Turbopack reloads the page.
  placeCopy: (use) => (bundlerOf(use) === 'turbopack' && hasEslint9(use.project) ? 'in-place' : 'project'),

  respond(use, change) {
    const { remove, touch = [] } =
      change.kind === 'relinked' && change.involvesSymlink ? forgetOldPath(use, change) : {};
    if (bundlerOf(use) === 'turbopack') return { remove };
    if (change.kind === 'edited' && !change.isInNodeModules) return {};
    const needsRestart = use.configs.length === 0 ? 'surely' : undefined;
    return { remove, touch: [...touch, ...use.configs], needsRestart };
  },
};

/**
 * Without its cache the dev server compiles everything again, so that stays where it can. It resolves an import again
 * when the manifest above the importing file has a new time, but it never looks at one in node_modules.
 */
function forgetOldPath(use: ToolUse, { dependents }: LinkChange): Refresh {
  const mayStay = dependents.length === 0 && bundlerOf(use) !== 'turbopack';
  const manifests = mayStay ? findOwnManifests(use.project) : undefined;
  const caches = manifests ? [BUILD_CACHE] : [BUILD_CACHE, DEV_CACHE];
  return { remove: caches.map((cache) => pathIn(use, cache)), touch: manifests };
}

/** By the scripts that start the dev server. From version 16 Turbopack is the default, and without a script either may be run. */
function bundlerOf({ member, version }: ToolUse): 'turbopack' | 'webpack' | 'either' {
  const isDefault = (coerce(version)?.major ?? 0) >= 16;
  const commands = Object.values(asObject(member.manifest.value.scripts))
    .map(String)
    .filter((command) => /\bnext(\s+dev\b|\s+-|\s*$)/.test(command));
  const turbo = commands.filter((command) =>
    isDefault ? !command.includes('--webpack') : command.includes('--turbo'),
  );
  if (commands.length === 0) return isDefault ? 'either' : 'webpack';
  if (turbo.length === 0) return 'webpack';
  return turbo.length === commands.length ? 'turbopack' : 'either';
}
