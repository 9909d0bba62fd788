// Random projects are locked by Arborist and then damaged. Its `loadVirtual` says what is broken; we must agree.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import Arborist from '@npmcli/arborist';
import fc from 'fast-check';
import { disk } from '../../server/model/disk/disk';
import { loadProject } from '../../server/model/loading/load-project';
import { checkProject } from '../../server/rules/check';
import { loopbackCertificate } from '../support/certificate';
import {
  generatePackages,
  name,
  NAMES,
  projects,
  range,
  runsOr,
  SEED,
} from '../support/generated/generated-projects';
import { startRegistry } from '../support/registry';
import { makeTemporaryFolder, writeFiles } from '../support/scratch';

const RUNS = runsOr(36);
const BROKEN_EDGE_CODES = ['lock-missing-dependency', 'lock-version-mismatch', 'lock-unmet-dependency'];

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
  else if (kind === 'change entry') {
    Object.assign(holder[key], {
      version: '3.0.0',
      resolved: holder[key].resolved?.replace(/[\d.]+\.tgz$/, '3.0.0.tgz'),
    });
  } else if (kind === 'flip dev') holder[key].dev = !holder[key].dev;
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
  for (const node of reached) {
    if (node.isLink) reached.add(node.target);
    for (const edge of node.edgesOut.values()) {
      if (edge.to) reached.add(edge.to);
      if (edge.error && !node.location.startsWith('..') && !edge.bundled) broken.add(edge.name);
      // No edge is broken then, but `npm ci` may refuse the lock. damaged-projects.test.ts asks it.
      else if (!edge.to && edge.type === 'optional') return undefined;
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
      ca: fs.readFileSync((await loopbackCertificate()).file, 'utf8'),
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
