import { test } from 'node:test';
import { compareSequences, PACKAGES as GENERATED_PACKAGES } from '../support/generated/generated-sequences';
import { compareInstalls, PACKAGES, PROJECTS } from '../support/generated/kinds-of-project';
import { openWithNpm12 } from './npm-12';

// npm 12 ignores a dependency's shrinkwrap. We follow it, as npm 11 does.
for (const kind of Object.keys(PROJECTS).filter((each) => each !== 'shrinkwrapped')) {
  test(`${kind}: the same lock, files and modes as npm 12`, async () => {
    const terminal = await openWithNpm12({}, PACKAGES);
    Object.assign(terminal.env, { npm_config_allow_git: 'all', npm_config_allow_remote: 'all' });
    await compareInstalls(terminal, kind);
  });
}

test('generated projects and commands leave what npm 12 leaves', async () => {
  const terminal = await openWithNpm12({}, GENERATED_PACKAGES);
  terminal.env.npm_config_allow_git = 'all';
  await compareSequences(terminal, { isNpm12: true });
});
