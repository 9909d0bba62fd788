// Storybook on Vite. It does not let Vite watch a configuration file, so only an env file restarts that.
import { type DevTool, findPaths } from './dev-tool';
import { restartByEnvFile } from './env-files';

export const storybook: DevTool = {
  name: 'Storybook',
  packageName: '@storybook/builder-vite',
  command: /\bstorybook\b/,
  configName: /^\.storybook$/,

  placeCopy: () => 'home',

  respond(use, change, { mayRun }) {
    if (change.kind === 'edited' && !change.isInNodeModules && change.dependents.length === 0) return {};
    const bundled = findPaths(use, 'node_modules/.cache/storybook/*/*/sb-vite/deps/_metadata.json');
    return { needsNewIndex: true, remove: bundled, ...restartByEnvFile(use, mayRun) };
  },
};
