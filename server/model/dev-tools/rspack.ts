// Rspack and Rsbuild. They never watch node_modules. Rsbuild restarts by itself when its configuration changes,
// so that is touched at a link, and at an edit of a sibling that is nested in a copy.
import type { DevTool } from './dev-tool';

export const rspack: DevTool = {
  name: 'Rspack',
  packageName: '@rspack/core',
  command: /\b(rspack|rsbuild)\b/,
  configName: /^rsbuild\.config\.[cm]?[jt]s$/,

  placeCopy: () => 'home',

  respond({ configs }, change) {
    if (change.kind === 'edited' && !change.isInNodeModules) return {};
    return { touch: configs, needsRestart: configs.length === 0 ? 'surely' : undefined };
  },
};
