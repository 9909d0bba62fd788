// Generated projects that the real npm has installed, and the harm that then comes to them.
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { Terminal } from '../terminal';
import { alias, generatePackages, name, NAMES, projects, range } from './generated-projects';

const LOCK = 'app/package-lock.json';

/** Most have two workspaces, of which one needs the other, and little at the root: npm looks least below a workspace. */
export const monorepos = fc
  .tuple(
    projects,
    fc.dictionary(name, range, { minKeys: 1, maxKeys: 2, noNullPrototype: true }),
    fc.boolean(),
  )
  .map(([files, dependencies, isRootBare]) => {
    const root = files['app/package.json'];
    if (root.workspaces.length === 0) return files;
    const bare = isRootBare && { dependencies: {}, devDependencies: {}, optionalDependencies: {} };
    return {
      ...files,
      'app/package.json': { ...root, ...bare, workspaces: ['w', 'packages/*'] },
      'app/packages/api/package.json': {
        name: 'api',
        version: '1.0.0',
        dependencies: { ...dependencies, w: '^1.0.0' },
      },
    };
  });

interface Choices {
  manifest: string;
  name: string;
  range: string;
  alias: string;
  /** Chooses from a list. */
  pick: <Item>(items: Item[]) => Item | undefined;
}
type Harm = (terminal: Terminal, choices: Choices) => unknown;

const editJson = (terminal: Terminal, file: string, edit: (json) => unknown) => {
  if (terminal.exists(file)) terminal.editJson(file, edit);
};
const inManifest =
  (edit: (manifest, choices: Choices) => unknown): Harm =>
  (terminal, choices) =>
    editJson(terminal, choices.manifest, (json) =>
      edit(Object.assign(json, { dependencies: { ...json.dependencies } }), choices),
    );
const isGenerated = (location: string) =>
  !location.startsWith('..') && NAMES.some((each) => location.endsWith(`node_modules/${each}`));
const inLock =
  (edit: (packages, location: string) => unknown): Harm =>
  (terminal, { pick }) =>
    editJson(terminal, LOCK, ({ packages }) => {
      const location = pick(Object.keys(packages).filter(isGenerated));
      if (location) edit(packages, location);
    });
const onDisk =
  (edit: (terminal: Terminal, folder: string) => unknown): Harm =>
  (terminal, { pick }) => {
    const manifests = Object.keys(terminal.snapshot('app')).filter((file) => file.endsWith('/package.json'));
    const location = pick(manifests.map((file) => path.posix.dirname(file)).filter(isGenerated));
    if (location) edit(terminal, `app/${location}`);
  };
const removeIfThere = (terminal: Terminal, file: string) => terminal.exists(file) && terminal.remove(file);

/** As a hand edit or a bad merge leaves the tracked files. */
export const HARM_TO_FILES: Record<string, Harm> = {
  declare: inManifest(({ dependencies }, { name, range }) => (dependencies[name] = range)),
  'declare optional': inManifest((json, { name, range }) => (json.optionalDependencies = { [name]: range })),
  'declare a peer': inManifest((json, { name, range }) => (json.peerDependencies = { [name]: range })),
  undeclare: inManifest(
    ({ dependencies }, { pick }) => delete dependencies[pick(Object.keys(dependencies))!],
  ),
  'change a range': inManifest(({ dependencies }, { pick, range }) => {
    const declared = pick(Object.keys(dependencies).filter((each) => NAMES.includes(each)));
    if (declared) dependencies[declared] = range;
  }),
  'change to an alias': inManifest(({ dependencies }, { pick, name, alias }) => {
    const declared = pick(Object.keys(dependencies).filter((each) => NAMES.includes(each)));
    if (declared) dependencies[declared] = `npm:${name}@${dependencies[declared].replace(/^npm:.+@/, '')}`;
    else dependencies.renamed = alias;
  }),
  'raise the version': inManifest((json) => (json.version = '1.1.0')),
  override: (terminal, { name, pick }) =>
    editJson(
      terminal,
      'app/package.json',
      (json) => (json.overrides = { [name]: pick(['1.0.0', '1.1.0', '2.0.0']) }),
    ),
  'remove a workspace': (terminal) => removeIfThere(terminal, 'app/packages/api'),
  'add a workspace': (terminal, { name, range }) =>
    terminal.write({ 'app/packages/new/package.json': { name: 'new', dependencies: { [name]: range } } }),
  'drop an entry': inLock((packages, location) => delete packages[location]),
  'drop an integrity': inLock((packages, location) => delete packages[location].integrity),
  'flip dev': inLock((packages, location) => (packages[location].dev = !packages[location].dev)),
  'add an entry': inLock((packages, location) => {
    packages['node_modules/stray'] = {
      name: location.replace(/.*node_modules\//, ''),
      ...packages[location],
    };
  }),
};

export const HARM_TO_INSTALL: Record<string, Harm> = {
  'delete a package': onDisk((terminal, folder) => terminal.remove(folder)),
  'change a version': onDisk((terminal, folder) =>
    editJson(terminal, `${folder}/package.json`, (json) => (json.version = '9.0.0')),
  ),
  'nest a stray': onDisk((terminal, folder) =>
    terminal.write({ [`${folder}/node_modules/stray/package.json`]: { name: 'stray', version: '1.0.0' } }),
  ),
  'add a stray': (terminal, { manifest }) =>
    terminal.write({
      [`${path.posix.dirname(manifest)}/node_modules/stray/package.json`]: {
        name: 'stray',
        version: '1.0.0',
      },
    }),
  'delete a symlink': (terminal, { pick }) =>
    removeIfThere(terminal, `app/node_modules/${pick(['w', 'api', 'inside', 'outside'])}`),
};

export const DELETE_LOCK: Record<string, Harm> = {
  'delete the lockfile': (terminal) => removeIfThere(terminal, LOCK),
};

/** Functions that each do one of these harms. */
export function harmsOf(kinds: Record<string, Harm>, maxLength: number) {
  const manifest = fc.constantFrom('app/package.json', 'app/w/package.json', 'app/packages/api/package.json');
  const harm = fc
    .record({ kind: fc.constantFrom(...Object.keys(kinds)), manifest, name, range, alias, index: fc.nat() })
    .map((chosen) =>
      Object.assign(
        (terminal: Terminal) => {
          const pick = <Item>(items: Item[]) => items[chosen.index % items.length];
          const isMember = terminal.exists('app/packages/api');
          kinds[chosen.kind]!(terminal, {
            ...chosen,
            pick,
            manifest: isMember ? chosen.manifest : 'app/package.json',
          });
        },
        { [fc.toStringMethod]: () => JSON.stringify(chosen) },
      ),
    );
  return fc.array(harm, { minLength: 1, maxLength });
}

/** One terminal serves every run of a property, so that npm's cache and the store stay warm. */
export async function openGenerated() {
  const terminal = await Terminal.open({}, generatePackages());
  /** Skips the run unless npm installs the project, and is content with what it has made. */
  const installWithNpm = async (files: object) => {
    for (const name of fs.readdirSync(terminal.folder)) terminal.remove(name);
    terminal.write({ ...files });
    await terminal.within('outside', () => terminal.lockstep('install'));
    fc.pre((await terminal.attemptNpm('install')).status === 0);
    fc.pre((await terminal.attemptNpm('ls', '--all')).status === 0);
  };
  return { terminal, installWithNpm };
}
