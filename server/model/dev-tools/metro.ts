// Metro, which Expo and React Native run. It watches all of node_modules, and nothing outside the project.
import type { DevTool } from './dev-tool';

export const metro: DevTool = {
  name: 'Metro',
  packageName: 'metro',
  command: /\b(expo|react-native|metro)\b/,
  configName: /^metro\.config\.[cm]?[jt]s$/,
  symlinkHarm: 'crashes on a symlink that leads out of the project',

  placeCopy: () => 'in-place',

  respond: () => ({}),
};
