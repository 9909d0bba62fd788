import { test } from 'node:test';
import { COMMON_KINDS, compareInstalls, PACKAGES, PROJECTS } from '../support/generated/kinds-of-project';
import { Terminal } from '../support/terminal';

for (const kind of Object.keys(PROJECTS).filter((each) => !COMMON_KINDS.includes(each))) {
  test(`${kind}: the same lock, files and modes, from a cold store and a warm one`, async () => {
    await compareInstalls(await Terminal.open({}, PACKAGES), kind);
  });
}
