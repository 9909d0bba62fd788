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

  // It goes on watching a folder that has been swapped for another, the scope's too. A touch makes it read the new one.
  respond({ project: { host }, member }, { names, isInNodeModules }) {
    const { path } = host.platform;
    const folders = names.flatMap((name) => {
      const folder = isInNodeModules && resolveFolder(host, member.manifest.folder, name);
      return folder ? [folder, ...(name.startsWith('@') ? [path.dirname(folder)] : [])] : [];
    });
    return { touch: folders };
  },
};
