import fs from 'node:fs';
import path from 'node:path';
import manifest from '../../../package.json';
import { makeTemporaryFolder, REPOSITORY, writeFiles } from '../../support/scratch';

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

const PLAIN_SHELL = `#!/bin/sh
while [ "$1" = -i ] || [ "$1" = -l ]; do shift; done
PS1='ready$ ' exec /bin/sh "$@"
`;

/**
 * A program for SHELL that reads no login files, which could take long and reset PATH. A terminal profile would not do:
 * VS Code finds its profiles in the background, and a terminal that opens without the right one gets SHELL.
 */
export function makePlainShell(): string {
  const file = path.join(makeTemporaryFolder(), 'plain');
  fs.writeFileSync(file, PLAIN_SHELL, { mode: 0o755 });
  return file;
}

/** Makes a throwaway profile, and returns the flags that select it in desktop VS Code or code-server. */
export function makeProfile(settings: object = {}): string[] {
  const folder = makeTemporaryFolder();
  writeFiles(folder, { 'data/User/settings.json': { ...QUIET_SETTINGS, ...settings } });
  return ['--user-data-dir', path.join(folder, 'data'), '--extensions-dir', path.join(folder, 'extensions')];
}
