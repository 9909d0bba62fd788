import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { compareNames } from '../../../server/model/text/name-order';

test('names sort as the English collator sorts them', () => {
  const name = fc.string({ unit: fc.constantFrom(...'_-.@/09azAé'), maxLength: 4 });
  fc.assert(
    fc.property(name, name, (one, other) =>
      assert.equal(Math.sign(compareNames(one, other)), one.localeCompare(other, 'en')),
    ),
    { seed: 1, numRuns: 5000 },
  );
});
