// Metro, which Expo and React Native run. It watches all of node_modules, and nothing outside the project.
import { resolveFolder } from '../installed/package-folders';
import type { DevTool } from './dev-tool';

export const metro: DevTool = {
  name: 'Metro',
  packageName: 'metro',
  command: /\b(expo|react-native|metro)\b/,
  configName: /^metro\.config\.[cm]?[jt]s$/,
  symlinkHarm: 'crashes on a symlink that leads out of the project',

  placeCopy: () => 'in-place',

  // It can go on watching a folder that has been swapped for another. Touching the new one makes it read that again.
  respond: ({ project, member }, { names, isInNodeModules }) => ({
    touch: isInNodeModules
      ? names.flatMap((name) => resolveFolder(project.host, member.manifest.folder, name) ?? [])
      : [],
  }),
};
