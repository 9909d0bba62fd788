// The parts that we use of npm's untyped libraries.

declare module '@npmcli/arborist' {
  export interface Node {
    name: string;
    /** Its own name, which for an alias is not `name`. */
    packageName: string;
    version: string;
    location: string;
    path: string;
    root: Node | null;
    package: { name?: string; version?: string; deprecated?: string; bundleDependencies?: unknown };
    integrity: string | null;
    meta: { originalLockfileVersion: number };
    resolved: string | null;
    isLink: boolean;
    isRegistryDependency: boolean;
    inDepBundle: boolean;
    inShrinkwrap: boolean;
    edgesIn: Set<{ from: Node }>;
    /** Left out, as an optional package that failed or is for another platform. */
    inert: boolean;
    binPaths: string[];
    parent: Node | null;
    target: Node;
    children: Map<string, Node>;
    inventory: Map<string, Node>;
  }

  export interface Diff {
    action: 'ADD' | 'CHANGE' | 'REMOVE' | null;
    ideal?: Node;
    actual?: Node;
    children: Diff[];
  }

  export type Options = Record<string, unknown>;

  export default class Arborist {
    constructor(options: Options);
    diff: Diff | null;
    idealTree: Node | null;
    auditReport: object | null;
    loadVirtual(options: Options): Promise<Node>;
    loadActual(options?: Options): Promise<Node>;
    buildIdealTree(options: Options): Promise<Node>;
    reify(options: Options): Promise<Node>;
    rebuild(options: { nodes: Node[]; handleOptionalFailure?: boolean }): Promise<void>;
  }
}

declare module '@npmcli/arborist/lib/script-allowed.js' {
  import type { Node } from '@npmcli/arborist';
  /** `whenUnsure` is the answer when a key pins a version and the package's cannot be trusted. */
  export function matches(node: Node, key: string, whenUnsure: boolean): boolean;
  export function trustedDisplay(node: Node): { name: string | null };
}

declare module '@npmcli/arborist/lib/install-scripts.js' {
  import type { Node } from '@npmcli/arborist';
  export function getInstallScripts(node: Node): Promise<Record<string, string>>;
}

declare module '@npmcli/arborist/lib/retire-path.js' {
  /** Where Arborist keeps a folder while it replaces it. */
  export default function retirePath(path: string): string;
}

declare module '@npmcli/arborist/lib/release-age-exclude.js' {
  export function isReleaseAgeExcluded(name: string, patterns: unknown): boolean;
}

declare module '@npmcli/config' {
  export default class Config {
    constructor(options: Record<string, unknown>);
    flat: Record<string, unknown>;
    load(): Promise<void>;
    validate(): boolean;
    set(key: string, value: unknown, where: 'default'): void;
  }
}

declare module '@npmcli/config/lib/definitions/index.js' {
  /** With the other tables that `Config` takes. */
  const definitions: { definitions: { 'node-gyp': { default: string } } };
  export default definitions;
}

declare module '@npmcli/redact' {
  export function redactLog(text: string): string;
}

declare module '@npmcli/run-script' {
  export default function runScript(options: {
    path: string;
    event: string;
    stdio: number[];
    env: Record<string, string>;
    scriptShell?: unknown;
  }): Promise<unknown>;
}

declare module 'pacote' {
  import type { TarOptionsWithAliasesAsyncNoFile } from 'tar';

  export interface Packument {
    name: string;
    versions?: Record<string, unknown>;
  }
  export interface FetchedManifest {
    _resolved?: string;
    _integrity?: string;
    dist?: { shasum?: string };
  }
  const pacote: {
    manifest(specifier: string, options: Record<string, unknown>): Promise<FetchedManifest>;
    packument(name: string, options: Record<string, unknown>): Promise<Packument>;
    extract: (specifier: string, destination: string, options: Record<string, unknown>) => Promise<unknown>;
    DirFetcher: { tarCreateOptions(manifest: object): TarOptionsWithAliasesAsyncNoFile };
  };
  export default pacote;
}

declare module '@npmcli/package-json' {
  export default class PackageJson {
    static fix(folder: string): Promise<PackageJson>;
    content: Record<string, unknown> & { name: string; version: string };
    prepare(): Promise<PackageJson>;
  }
}

declare module 'libnpmpublish' {
  export function publish(
    manifest: object,
    tarball: Buffer,
    options: Record<string, unknown>,
  ): Promise<unknown>;
}

declare module 'npm-pick-manifest' {
  import type { Packument } from 'pacote';
  export default function pickManifest(
    packument: Packument,
    wanted: string,
    options: Record<string, unknown>,
  ): { version: string };
}

declare module 'parse-conflict-json' {
  export default function parseConflictJson(text: string): unknown;
}

declare module 'npm-packlist' {
  import { EventEmitter } from 'node:events';

  export type WalkerOptions = Record<string, unknown>;
  export default function listFiles(tree: object, options: WalkerOptions): Promise<string[]>;
  export class Walker extends EventEmitter {
    constructor(tree: object, options: WalkerOptions);
    tree: object;
    start(): void;
    walker(entry: string, options: WalkerOptions, done: () => void): void;
    walkerOpt(entry: string, options: WalkerOptions): WalkerOptions;
  }
}

declare module 'npm-normalize-package-bin' {
  export default function normalizeBins(manifest: { name?: string; bin: unknown }): {
    bin?: Record<string, string>;
  };
}

declare module 'cmd-shim' {
  export default function cmdShim(file: string, command: string): Promise<void>;
}

declare module 'read-cmd-shim' {
  /** Gives the file that a shim runs, relative to the shim's folder. */
  const readCmdShim: { sync(command: string): string };
  export default readCmdShim;
}

declare module 'proc-log' {
  export const log: { warn(topic: string, message: string): void };
}
