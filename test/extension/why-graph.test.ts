// What "Why is this here?" draws, before it is laid out.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VisiblePart } from '../../extension/views/why/visible-part';
import { findWhyGraph } from '../../server/model/answers/why-graph';
import { lockOf } from '../support/server/findings';
import { memoryProject } from '../support/server/memory-host';

const graphOf = (manifest: object, entries: Record<string, object>, name: string) =>
  findWhyGraph(
    memoryProject({ 'package.json': manifest, 'package-lock.json': lockOf({ '': manifest, ...entries }) }),
    name,
  );

test('the graph has every way to each copy, through a cycle too, and nothing else', () => {
  const graph = graphOf(
    { dependencies: { a: '^1.0.0', aside: '1' }, devDependencies: { b: '1' } },
    {
      a: { version: '1.0.0', dependencies: { aside: '1', loop: '1' }, peerDependencies: { c: '>=1' } },
      loop: { version: '1.0.0', dependencies: { a: '1' } },
      aside: { version: '1.0.0' },
      b: { version: '1.0.0', dependencies: { c: '2' } },
      c: { version: '1.0.0' },
      'node_modules/b/node_modules/c': { version: '2.0.0' },
    },
    'c',
  );
  const short = (location: string) => location.replaceAll('node_modules/', '') || '.';
  assert.deepEqual(
    new VisiblePart(graph).edges
      .map(({ from, to, type, declared }) => [short(from), short(to), type, declared].join(' '))
      .sort(),
    ['. a prod ^1.0.0', '. b dev 1', 'a c peer >=1', 'a loop prod 1', 'b b/c prod 2', 'loop a prod 1'],
  );
});

test('of 200 dependents a few are drawn, every copy and range among them, and unfolding reaches them all', () => {
  const names = Array.from({ length: 200 }, (_, index) => `user${index + 100}`);
  const rangeOf = (name: string) => ({ user298: '~1.0.0', user299: '2' })[name] ?? '1';
  const graph = graphOf(
    { dependencies: { hub: '1' } },
    {
      hub: { version: '1.0.0', dependencies: Object.fromEntries(names.map((name) => [name, '1'])) },
      ...Object.fromEntries(
        names.map((name) => [name, { version: '1.0.0', dependencies: { c: rangeOf(name) } }]),
      ),
      c: { version: '1.0.0' },
      'node_modules/user299/node_modules/c': { version: '2.0.0' },
    },
    'c',
  );
  const part = new VisiblePart(graph);
  const ranges = part.edges.filter(({ to }) => to.endsWith('/c')).map(({ declared }) => declared);
  assert.ok(part.nodes.length <= 24);
  assert.deepEqual([...new Set(ranges)].sort(), ['1', '2', '~1.0.0']);
  assert.equal(part.foldedAt('node_modules/c').length + ranges.length, 200);

  for (let clicks = 0; clicks < 25; clicks++) {
    part.unfold('node_modules/c');
    // No package floats: each but the root has an arrow to it.
    assert.equal(new Set(part.edges.map(({ to }) => to)).size, part.nodes.length - 1);
  }
  assert.equal(part.edges.length, graph.edges.length);
});
