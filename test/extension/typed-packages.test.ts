import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseTypedPackages } from '../../extension/commands/packages/typed-packages';

const CASES: [string, string[], string?, boolean?][] = [
  ['a @s/b@^2', ['a', '@s/b@^2']],
  ['"../my lib" install', ['../my lib', 'install']],
  ['npm', ['npm']],
  ['npm install a', ['a'], '--save-prod'],
  ['$ npm i -D a b', ['a', 'b'], '--save-dev'],
  ['npm install --save-dev --save-exact a -w site', ['a'], '--save-dev', true],
  ['pnpm add -w -DE a', ['a'], '--save-dev', true],
  ['pnpm add a --filter site', ['a'], '--save-prod'],
  ['yarn add --dev a', ['a'], '--save-dev'],
  ['yarn add -P a', ['a'], '--save-peer'],
  ['npm i -P a', ['a'], '--save-prod'],
  ['bun add -d a', ['a'], '--save-dev'],
  ['bun add --optional a', ['a'], '--save-optional'],
  ['npm install', [], '--save-prod'],
];

for (const [text, specifiers, section, isExact = false] of CASES) {
  test(`Add dependency understands: ${text}`, () => {
    assert.deepEqual(parseTypedPackages(text), { specifiers, section, isExact });
  });
}
