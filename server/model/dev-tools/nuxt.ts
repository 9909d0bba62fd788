// Nuxt. It compares its configuration by content, so a touch does nothing, but it restarts when `.env` changes.
// Vite's file says where its copies go.
import type { DevTool } from './dev-tool';
import { restartByEnvFile } from './env-files';

export const nuxt: DevTool = {
  name: 'Nuxt',
  packageName: 'nuxt',
  command: /\bnux[ti]\b/,
  configName: /^nuxt\.config\.[cm]?[jt]s$/,

  placeCopy: () => 'home',

  respond: (use, change, { mayRun }) =>
    change.kind === 'edited' && !change.isInNodeModules ? {} : restartByEnvFile(use, mayRun, ['.env']),
};
