import type npa from 'npm-package-arg';
import type { Requirement } from '../package';
import { parseLocalPath, type LocalPath } from './local-path';
import { isCommonRange } from './ranges';

export type Specifier =
  /** `packageName` differs from the dependency's name when it is an alias. */
  | { kind: 'range' | 'tag'; packageName: string; wanted: string }
  | { kind: 'git'; repository: string; reference?: string; range?: string }
  | { kind: 'url'; url: string }
  | { kind: 'local'; local: LocalPath }
  | { kind: 'invalid'; reason: string };

// Caught before npm-package-arg sees them: its reading of paths depends on the system it runs on.
const SPELLED_AS_PATH = /^(file:|[./\\]|~[/\\]|[a-z]:)|^[^:]*\\/i;

const PLAIN_NAME = /^(?!node_modules$|favicon\.ico$)(@[a-z\d-]+\/)?[a-z\d][a-z\d._-]*$/;

export function parseSpecifier(name: string, text: string): Specifier {
  if (isCommonRange(text) && PLAIN_NAME.test(name)) {
    return { kind: 'range', packageName: name, wanted: text };
  }
  try {
    const isPath = SPELLED_AS_PATH.test(text);
    // The name is validated even when the path is not.
    const parsed = loadParser().resolve(name, (isPath ? '' : text) || '*', '/');
    return isPath ? { kind: 'local', local: parseLocalPath(text) } : fromParsed(name, parsed);
  } catch (error) {
    return { kind: 'invalid', reason: (error as Error).message };
  }
}

/** Many projects have only common ranges, and every start would pay for loading it. */
function loadParser(): typeof npa {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the model is synchronous
  return require('npm-package-arg') as typeof npa;
}

function fromParsed(packageName: string, parsed: npa.Result): Specifier {
  switch (parsed.type) {
    case 'alias': {
      const { subSpec } = parsed as npa.AliasResult;
      return fromParsed(subSpec.name ?? packageName, subSpec);
    }
    case 'version':
    case 'range':
    case 'tag':
      return { kind: parsed.type === 'tag' ? 'tag' : 'range', packageName, wanted: parsed.fetchSpec || '*' };
    case 'git': {
      const { hosted } = parsed;
      return {
        kind: 'git',
        repository: hosted ? `${hosted.type}:${hosted.user}/${hosted.project}` : (parsed.fetchSpec ?? ''),
        reference: parsed.gitCommittish ?? undefined,
        range: parsed.gitRange ?? undefined,
      };
    }
    case 'remote':
      return { kind: 'url', url: parsed.rawSpec };
    case 'file':
    case 'directory':
      return { kind: 'local', local: parseLocalPath(parsed.rawSpec) };
  }
}

/** Whether `node_modules/<name>` is a package's folder, and so cannot lead anywhere else. */
export function isPackageName(name: string): boolean {
  return /^(@[^\\/:]+\/)?[^.\\/:@][^\\/:]*$/.test(name) && parseSpecifier(name, '*').kind !== 'invalid';
}

/** Splits `name@range`, where the name may have a scope. */
export function splitNameAndRange(text: string): { name: string; range?: string } {
  const at = text.indexOf('@', 1);
  return at < 0 ? { name: text } : { name: text.slice(0, at), range: text.slice(at + 1) };
}

/** A lock may spell a path or a repository otherwise than the manifest. */
export function isSameSpecifier(one: Requirement, other: Requirement): boolean {
  const meaning = ({ name, specifier }: Requirement): string =>
    JSON.stringify(parseSpecifier(name, specifier)).replace('"path":"./', '"path":"');
  return one.specifier === other.specifier || meaning(one) === meaning(other);
}
