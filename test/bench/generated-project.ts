// A healthy project whose lock is shaped like a real one: mostly hoisted, some nested, three requirements an entry.
import { createHash } from 'node:crypto';
import { PUBLIC_REGISTRY } from '../../server/model/settings/npm-settings';
import { makeTemporaryFolder, writeFiles } from '../support/scratch';

const DIRECT = 100;
const NESTED_EVERY = 4;

export function generateProject(entryCount: number): string {
  const hoisted = Math.round((entryCount * NESTED_EVERY) / (NESTED_EVERY + 1));
  const nameOf = (index: number): string =>
    index % 5 === 0 ? `@scope/package-${index}` : `package-${index}`;
  const versionOf = (index: number): string => `${1 + (index % 7)}.${index % 13}.${index % 5}`;
  const rangesOf = (indexes: number[]) =>
    Object.fromEntries(
      indexes.map((index) => [nameOf(index), `^${1 + (index % 7)}.${index % 2 ? 0 : index % 13}.0`]),
    );
  const entry = (name: string, version: string, dependencies?: object) => ({
    version,
    resolved: `${PUBLIC_REGISTRY}${name}/-/${name.split('/').at(-1)}-${version}.tgz`,
    integrity: `sha512-${createHash('sha512')
      .update(name + version)
      .digest('base64')}`,
    license: 'MIT',
    dependencies,
    engines: { node: '>=12' },
  });

  const manifest = {
    name: 'generated',
    version: '1.0.0',
    dependencies: rangesOf(Array.from({ length: DIRECT }, (_, index) => index)),
  };
  const packages: Record<string, object> = { '': manifest };
  for (let index = 0; index < hoisted; index++) {
    const name = nameOf(index);
    // The first two make a tree that reaches everything; the last is shared.
    const required = [
      DIRECT + 2 * index,
      DIRECT + 2 * index + 1,
      hoisted - 1 - ((index * 7) % 200),
      hoisted - 1 - ((index * 31) % 500),
    ];
    const dependencies = rangesOf(required.filter((other) => other > index && other < hoisted));
    if (index % NESTED_EVERY === 0) dependencies.nested = '^0.1.0';
    packages[`node_modules/${name}`] = entry(name, versionOf(index), dependencies);
    if (dependencies.nested) {
      packages[`node_modules/${name}/node_modules/nested`] = entry('nested', `0.1.${index}`);
    }
  }

  const folder = makeTemporaryFolder();
  writeFiles(folder, {
    'package.json': manifest,
    'package-lock.json': {
      name: manifest.name,
      version: manifest.version,
      lockfileVersion: 3,
      requires: true,
      packages,
    },
  });
  return folder;
}
