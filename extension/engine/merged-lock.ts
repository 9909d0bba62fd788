// Merges a lock that git left in conflict. The result need only hold both sides' versions: Arborist then
// drops what no manifest wants. Left to itself, it throws away a lock that it cannot merge, and upgrades everything.
import parseConflictJson from 'parse-conflict-json';
import semver from 'semver';
import { asObject, asString, type JsonObject } from '../../server/model/json';
import { parseLock } from '../../server/model/lock';
import type { Project } from '../../server/model/project';
import { EngineError } from './messages';

/** Nothing is written. */
export function withMergedLock(project: Project): Project {
  const { host, root, lock } = project;
  if (!lock?.problem?.conflicts) return project;
  const { path, text } = lock.file;
  let merged: unknown;
  try {
    merged = /^\|{7}/m.test(text) ? parseConflictJson(text) : unite(sideOf(text, '<'), sideOf(text, '='));
  } catch {
    const advice = `Take one side with "git checkout --ours ${lock.fileName}", and install again.`;
    throw new EngineError({
      code: 'EMERGE',
      message: `The two sides of ${lock.fileName} cannot be merged. ${advice}`,
      file: path,
    });
  }
  return {
    ...project,
    lock: parseLock(host.platform, root, { path, text: JSON.stringify(merged) }, lock.fileName),
  };
}

/** Ours follows the `<` marker, and theirs the `=`. */
function sideOf(text: string, marker: '<' | '='): JsonObject {
  let latest = '>';
  const lines = text.split('\n').filter((line) => {
    const found = /^([<=>])\1{6}/.exec(line)?.[1];
    latest = found ?? latest;
    return !found && (latest === '>' || latest === marker);
  });
  return asObject(JSON.parse(lines.join('\n')));
}

/** Without the common ancestor there is no telling who changed an entry, so the higher version wins. */
function unite(ours: JsonObject, theirs: JsonObject): JsonObject {
  const versionOf = (entry: unknown): string => semver.valid(asString(asObject(entry).version)) ?? '0.0.0';
  const united = { ...theirs, ...ours };
  for (const section of ['packages', 'dependencies'].filter((name) => united[name])) {
    const entries = new Map(Object.entries(asObject(ours[section])));
    for (const [key, entry] of Object.entries(asObject(theirs[section]))) {
      if (!entries.has(key) || semver.gt(versionOf(entry), versionOf(entries.get(key))))
        entries.set(key, entry);
    }
    united[section] = Object.fromEntries(entries);
  }
  return united;
}
