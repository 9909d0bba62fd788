// Seeded registries and projects: workspaces, aliases, peers, overrides, bundles and local folders.
import fc from 'fast-check';
import type { TestPackage } from '../registry';

export const SEED = Number(process.env.LOCKSTEP_TEST_SEED ?? 1);
export const runsOr = (usual: number): number => Number(process.env.LOCKSTEP_TEST_RUNS ?? usual);

export const NAMES = ['a', 'b', '@s/c', 'd', 'e', 'f', 'g'];

export const name = fc.constantFrom(...NAMES);
export const range = fc.constantFrom('^1.0.0', '^2.0.0', '~1.0.0', '1.1.0', '*', '>=1.1.0');
const section = (maxKeys: number, specifier = range) =>
  fc.dictionary(name, specifier, { maxKeys, noNullPrototype: true });
const overrideKey = fc.tuple(name, fc.constantFrom('', '@1', '@2')).map((parts) => parts.join(''));
export const alias = fc.tuple(name, range).map(([real, wanted]) => `npm:${real}@${wanted}`);

/** Each package requires only later ones, and its peers accept any version, so that most projects can be resolved. */
export function generatePackages(): TestPackage[] {
  const shapes = fc.sample(
    fc.tuple(section(3), section(1), section(1, fc.constant('>=1.0.0')), fc.boolean()),
    { seed: SEED, numRuns: NAMES.length * 3 },
  );
  const packages = NAMES.flatMap((own, index) =>
    ['1.0.0', '1.1.0', '2.0.0'].map((version) => {
      const [prod, optional, peer, isPeerOptional] = shapes.pop()!;
      const later = (required: object, ...others: object[]) =>
        Object.fromEntries(
          Object.entries(required).filter(
            ([other]) => NAMES.indexOf(other) > index && !others.some((each) => other in each),
          ),
        );
      const peerDependencies = later(peer, prod, optional);
      const peerDependenciesMeta = Object.fromEntries(
        Object.keys(peerDependencies).map((other) => [other, { optional: isPeerOptional }]),
      );
      return {
        name: own,
        version,
        dependencies: later(prod, optional),
        optionalDependencies: later(optional),
        peerDependencies,
        peerDependenciesMeta,
      };
    }),
  );
  const inner = { 'node_modules/inner/package.json': { name: 'inner', version: '1.0.0' } };
  return [
    ...packages,
    {
      name: 'bundler',
      version: '1.0.0',
      dependencies: { inner: '1', g: '1' },
      bundleDependencies: ['inner'],
      files: inner,
    },
  ];
}

export const projects = fc
  .record({
    dependencies: section(3),
    devDependencies: section(2),
    optionalDependencies: section(1),
    extras: fc.record(
      {
        renamed: alias,
        bundler: fc.constant('1'),
        inside: fc.constant('file:inside'),
        outside: fc.constant('file:../outside'),
      },
      { requiredKeys: [] },
    ),
    overrides: fc.oneof(
      fc.constant({}),
      section(1, fc.constant('1.0.0')),
      fc.dictionary(overrideKey, section(1, fc.constant('1.0.0')), { maxKeys: 1 }),
      fc.dictionary(overrideKey, fc.constant('1.1.0'), { maxKeys: 2 }),
    ),
    workspace: fc.option(
      fc.record({ dependencies: section(2), devDependencies: section(1), peerDependencies: section(1) }),
    ),
    local: section(2),
  })
  .map(({ extras, workspace, local, ...root }) => ({
    'app/package.json': {
      name: 'app',
      version: '1.0.0',
      ...root,
      dependencies: { ...root.dependencies, ...extras },
      workspaces: workspace ? ['w'] : [],
    },
    'app/w/package.json': { name: 'w', version: '1.0.0', ...workspace },
    'app/inside/package.json': { name: 'inside', version: '1.0.0', dependencies: local },
    'outside/package.json': { name: 'outside', version: '1.0.0', dependencies: local },
  }));
