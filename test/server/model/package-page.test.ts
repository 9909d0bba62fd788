import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pageOf } from '../../../server/model/manifests/package-page';

test("a package's page is its releases where the host has them, or else its home page", () => {
  for (const repository of [
    'me/lib',
    'git@github.com:me/lib.git',
    { url: 'git+https://github.com/me/lib.git#next' },
  ]) {
    assert.equal(pageOf({ repository, homepage: 'https://lib.test' }), 'https://github.com/me/lib/releases');
  }
  assert.equal(pageOf({ repository: 'gitlab:me/lib' }), 'https://gitlab.com/me/lib/-/releases');
  assert.equal(
    pageOf({ repository: 'git+https://git.test/lib', homepage: 'http://lib.test' }),
    'http://lib.test/',
  );
  assert.equal(pageOf({ repository: 'git+https://git.test/lib' }), 'https://git.test/lib');
});

test('only a plain web address is a page', () => {
  const addresses = [
    'command:workbench.action.quit',
    'javascript:alert(1)',
    'file:///etc',
    'https://good.test@bad.test',
    7,
    null,
  ];
  for (const address of addresses) {
    assert.equal(pageOf({ homepage: address, repository: { url: address } }), undefined);
  }
});
