import path from 'node:path';
import manifest from '../../package.json';
import { makeTemporaryFolder, REPOSITORY, writeFiles } from '../support/scratch';

/** For tests that type in the terminal: the user's own shell could take long to start, and reset PATH. */
export const PLAIN_SHELL = Object.fromEntries(
  ['linux', 'osx'].flatMap((system) => [
    [`terminal.integrated.profiles.${system}`, { plain: { path: '/bin/sh', env: { PS1: 'ready$ ' } } }],
    [`terminal.integrated.defaultProfile.${system}`, 'plain'],
  ]),
);

export const EXTENSION_ID = `${manifest.publisher}.${manifest.name}`;
export const VSIX = path.join(REPOSITORY, 'lockstep.vsix');

// Only what keeps the editor offline and quiet. File watching is left as users have it.
const QUIET_SETTINGS = {
  'chat.disableAIFeatures': true,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  // As on the desktop. In a browser the default is to save after a second.
  'files.autoSave': 'off',
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'remote.autoForwardPorts': false,
  'telemetry.telemetryLevel': 'off',
  'terminal.integrated.gpuAcceleration': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
  'update.mode': 'none',
  'workbench.enableExperiments': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
};

/** Makes a throwaway profile, and returns the flags that select it in desktop VS Code or code-server. */
export function makeProfile(settings: object = {}): string[] {
  const folder = makeTemporaryFolder();
  writeFiles(folder, { 'data/User/settings.json': { ...QUIET_SETTINGS, ...settings } });
  return ['--user-data-dir', path.join(folder, 'data'), '--extensions-dir', path.join(folder, 'extensions')];
}
