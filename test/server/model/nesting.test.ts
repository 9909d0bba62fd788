import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MAX_NESTING, parseJson } from '../../../server/model/text/json';

test('only the brackets outside strings count towards the limit on nesting', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '\\', '{', '}', '[', ']', 'a') });
  fc.assert(
    fc.property(
      fc.array(text, { maxLength: 150, size: 'max' }),
      fc.integer({ min: -1, max: 1 }),
      (strings, beyond) => {
        let value: unknown = [...strings, ...strings.map((_, index) => `plain ${index}`)];
        for (let depth = 1; depth < MAX_NESTING + beyond; depth++) {
          value = { [strings[depth % strings.length] ?? '']: value };
        }
        const { problem } = parseJson({ path: '', text: JSON.stringify(value) });
        assert.equal(
          problem?.description,
          beyond > 0 ? `is nested more than ${MAX_NESTING} levels deep` : undefined,
        );
      },
    ),
    { seed: 1, numRuns: 100 },
  );
});
