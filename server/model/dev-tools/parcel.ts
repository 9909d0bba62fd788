// Parcel. It follows files that are overwritten inside node_modules, but its cache keeps a package whose folder is swapped.
import { pathIn, type DevTool } from './dev-tool';

export const parcel: DevTool = {
  name: 'Parcel',
  packageName: 'parcel',
  command: /\bparcel\b/,
  configName: /^\.parcelrc$/,
  symlinkHarm: 'does not watch a folder behind a symlink',

  placeCopy: () => 'in-place',

  respond: (use, { kind }) =>
    kind === 'edited' ? {} : { remove: [pathIn(use, '.parcel-cache')], needsRestart: 'surely' },
};
