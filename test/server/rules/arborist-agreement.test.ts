// Random projects are locked by Arborist and then damaged. Its `loadVirtual` says what is broken; we must agree.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import Arborist from '@npmcli/arborist';
import fc from 'fast-check';
import { disk } from '../../../server/model/disk';
import { loadProject } from '../../../server/model/project';
import { checkProject } from '../../../server/rules/check';
import { loopbackCertificate } from '../../support/certificate';
import { startRegistry, type TestPackage } from '../../support/registry';
import { makeTemporaryFolder, writeFiles } from '../../support/scratch';

const SEED = Number(process.env.LOCKSTEP_TEST_SEED ?? 1);
const RUNS = Number(process.env.LOCKSTEP_TEST_RUNS ?? 60);
const NAMES = ['a', 'b', '@s/c', 'd', 'e', 'f', 'g'];
const BROKEN_EDGE_CODES = ['lock-missing-dependency', 'lock-version-mismatch', 'lock-unmet-dependency'];

const name = fc.constantFrom(...NAMES);
const range = fc.constantFrom('^1.0.0', '^2.0.0', '~1.0.0', '1.1.0', '*', '>=1.1.0');
const section = (maxKeys: number, specifier = range) =>
  fc.dictionary(name, specifier, { maxKeys, noNullPrototype: true });
const overrideKey = fc.tuple(name, fc.constantFrom('', '@1', '@2')).map((parts) => parts.join(''));
const alias = fc.tuple(name, range).map(([real, wanted]) => `npm:${real}@${wanted}`);

/** Each package requires only later ones, and its peers accept any version, so that most projects can be resolved. */
function generatePackages(): TestPackage[] {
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

const projects = fc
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

const damages = fc.record({
  kind: fc.constantFrom('declare', 'undeclare', 'drop entry', 'change entry', 'flip dev'),
  manifest: fc.constantFrom('package.json', 'w/package.json'),
  name,
  range,
  pick: fc.nat(),
});

/** Returns whether there was anything to damage. */
function damage(root: string, { kind, manifest, name, range, pick }): boolean {
  const isManifest = kind === 'declare' || kind === 'undeclare';
  const file = isManifest ? manifest : 'package-lock.json';
  const json = JSON.parse(fs.readFileSync(path.join(root, file), 'utf8'));
  const holder = isManifest ? (json.dependencies ??= {}) : (json.packages ?? json.dependencies ?? {});
  const keys = Object.keys(holder).filter(
    (key) =>
      isManifest ||
      (NAMES.some((each) => key === each || key.endsWith(`node_modules/${each}`)) && !key.startsWith('..')),
  );
  const key = keys[pick % keys.length];
  if (kind === 'declare') holder[name] = range;
  else if (key === undefined) return false;
  else if (kind === 'change entry') holder[key].version = '3.0.0';
  else if (kind === 'flip dev') holder[key].dev = !holder[key].dev;
  else delete holder[key];
  writeFiles(root, { [file]: json });
  return true;
}

/** What Arborist makes of a lock: the names on its broken edges, and whether anything is left over. */
async function askArborist(root: string) {
  const tree = await new Arborist({ path: root }).loadVirtual({});
  // A version 1 lock marks its peers but does not say who needs them, and Arborist drops the mark.
  const older = JSON.parse(fs.readFileSync(path.join(root, 'package-lock.json'), 'utf8'));
  const olderEntry = (node) =>
    node.isRoot
      ? older
      : olderEntry(node.parent ?? [...node.linksIn][0]?.parent ?? tree)?.dependencies?.[node.name];
  const peers = older.packages ? [] : [...tree.inventory.values()].filter((node) => olderEntry(node)?.peer);
  const reached = new Set([tree, ...peers]);
  const broken = new Set<string>();
  // `npm ci` refuses a lock that lacks an optional dependency which was declared after it was written.
  const isNew = (node, edge) => (node.isRoot || node.isWorkspace) && edge.type === 'optional';
  for (const node of reached) {
    if (node.isLink) reached.add(node.target);
    for (const edge of node.edgesOut.values()) {
      if (edge.to) reached.add(edge.to);
      if (edge.error && !node.location.startsWith('..') && !edge.bundled) broken.add(edge.name);
      else if (!edge.to && isNew(node, edge)) return undefined;
    }
  }
  const hasLeftovers = [...tree.inventory.values()].some((node) => !reached.has(node));
  return { broken: [...broken], hasLeftovers };
}

for (const lockfileVersion of [1, 2, 3]) {
  test(`lock version ${lockfileVersion}`, async () => {
    const registry = await startRegistry(generatePackages());
    const scratch = makeTemporaryFolder();
    const options = {
      registry: registry.url,
      [registry.tokenSetting]: registry.token,
      ca: (await loopbackCertificate()).cert,
      cache: path.join(scratch, 'cache'),
      noProxy: '127.0.0.1',
      audit: false,
      packageLockOnly: true,
      preferOffline: true,
      lockfileVersion,
    };
    const seen = { healthy: 0, broken: 0, leftovers: 0, flags: 0 };

    await fc.assert(
      fc.asyncProperty(projects, fc.array(damages, { minLength: 4, maxLength: 4 }), async (files, harms) => {
        const root = path.join(fs.mkdtempSync(path.join(scratch, 'project-')), 'app');
        writeFiles(path.dirname(root), { ...files, 'app/.npmrc': `registry=${registry.url}` });
        const failure = await new Arborist({ ...options, path: root }).reify({}).then(
          () => undefined,
          (error) => error,
        );
        fc.pre(!['ERESOLVE', 'EOVERRIDE'].includes(failure?.code));
        assert.ifError(failure);
        // Arborist sometimes writes a lock that it then finds fault with.
        const written = await askArborist(root);
        fc.pre(written?.broken.length === 0 && !written.hasLeftovers);
        const findings = () => checkProject(loadProject(disk, root)!);
        assert.deepEqual(
          findings().map(({ message }) => message),
          [],
        );
        seen.healthy++;

        const healthy = ['package.json', 'w/package.json', 'package-lock.json'].map((file) => [
          file,
          fs.readFileSync(path.join(root, file), 'utf8'),
        ]);
        for (const harm of harms) {
          writeFiles(root, Object.fromEntries(healthy));
          const verdict =
            damage(root, harm) &&
            (await askArborist(root).catch((error) => assert.equal(error.code, 'EOVERRIDE')));
          if (!verdict) continue;
          const found = findings();
          const context = JSON.stringify(
            { harm, verdict, found: found.map(({ message }) => message) },
            null,
            1,
          );
          if (harm.kind === 'flip dev') {
            assert.ok(found.length <= 1 && found.every(({ code }) => code === 'lock-flags'), context);
            seen.flags += found.length;
            continue;
          }
          const edgeFindings = found.filter(({ code }) => BROKEN_EDGE_CODES.includes(code));
          // An override that may apply excuses a version for us, where Arborist goes by the order in which it loads.
          const isSure = verdict.broken.some(
            (each) => !JSON.stringify(files['app/package.json'].overrides).includes(`"${each}`),
          );
          if (isSure) assert.notEqual(edgeFindings.length, 0, context);
          for (const { message } of edgeFindings) {
            assert.ok(
              verdict.broken.some((each) => new RegExp(`(^| )${each}[@ ]`).test(message)),
              context,
            );
          }
          if (verdict.broken.length > 0) seen.broken++;
          else if (harm.kind !== 'drop entry') {
            assert.equal(
              found.some(({ code }) => code === 'lock-extra-dependency'),
              verdict.hasLeftovers,
              context,
            );
          }
          if (verdict.hasLeftovers) seen.leftovers++;
        }
      }),
      { seed: SEED, numRuns: RUNS },
    );
    assert.ok(
      Object.values(seen).every((count) => count >= RUNS / 6),
      `Too few cases of some kind: ${JSON.stringify(seen)}`,
    );
  });
}
