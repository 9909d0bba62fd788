// Switches are read without npm's configuration library, and have to mean the same as they do to it.
import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import Config from '@npmcli/config';
import definitions from '@npmcli/config/lib/definitions/index.js';
import { isSwitchedOn } from '../../../extension/engine/disk/switches';
import { disk } from '../../../server/model/disk/disk';
import { makeTemporaryFolder, writeFiles } from '../../support/scratch';

const VALUES = [
  'true',
  'false',
  '1',
  '0',
  '00',
  'yes',
  'no',
  'TRUE',
  'False',
  'null',
  'undefined',
  '"false"',
];

for (const name of ['dry-run', 'ignore-scripts']) {
  test(`${name} is on exactly when npm takes it to be, in a flag, a variable or .npmrc`, async () => {
    const variable = `npm_config_${name.replace('-', '_')}`;
    for (const value of VALUES) {
      for (const place of ['flag', 'variable', 'file']) {
        const root = makeTemporaryFolder();
        writeFiles(root, { 'package.json': {}, '.npmrc': place === 'file' ? `${name}=${value}` : '' });
        const npmFlags = place === 'flag' ? [`--${name}=${value}`] : [];
        const env = {
          npm_config_userconfig: path.join(root, 'user.npmrc'),
          [variable]: place === 'variable' ? value : '',
        };
        Object.assign(disk.platform.env, env);
        const argv = ['node', 'npm', ...npmFlags];
        const config = new Config({ ...definitions, env, npmPath: root, argv, cwd: root, warn: false });
        await config.load();
        config.validate();
        assert.equal(
          isSwitchedOn({ root, npmFlags }, name),
          Boolean(config.get(name)),
          `${value} in a ${place}`,
        );
      }
    }
  });
}
