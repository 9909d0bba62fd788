// Where a click leads: from a dependency to its lock entry, and from a local specifier to its package.
import path from 'node:path';
import type { DefinitionParams, DocumentLink, Location } from 'vscode-languageserver';
import { placeInLock } from '../../model/lock/lock';
import { MANIFEST_NAME } from '../../model/manifests/manifest';
import { findLocked, lockOf } from '../../model/project/locked-tree';
import { spanOf } from '../../model/text/position';
import { localSpecifiers } from '../../rules/manifests/written-specifiers';
import type { Workspace } from '../workspace';
import { dependencyAt } from './cursor';

export function definition(workspace: Workspace, params: DefinitionParams): Location | null {
  const found = dependencyAt(workspace, params);
  const lock = found && lockOf(found.project);
  if (!found || !lock) return null;
  const locked = findLocked(found.project, found.dependent, found.requirement);
  const entry = locked && lock.entries.get(locked.location);
  return entry ? workspace.locationOf(placeInLock(lock, entry)) : null;
}

export function documentLinks(workspace: Workspace, uri: string): DocumentLink[] {
  const project = workspace.projectOf(uri);
  const file = workspace.pathOf(uri);
  return (project ? localSpecifiers(project) : []).flatMap(({ place, target }) => {
    if (place.file.path !== file || target === undefined) return [];
    const opened = [path.join(target, MANIFEST_NAME), target].find(
      (each) => workspace.host.files.kind(each) === 'file',
    );
    if (opened === undefined) return [];
    const { start, end } = workspace.locationOf(place).range;
    const quote = Number(/["']/.test(place.file.text.charAt(spanOf(place).offset)));
    const withoutQuotes = {
      start: { ...start, character: start.character + quote },
      end: { ...end, character: end.character - quote },
    };
    return { range: withoutQuotes, target: workspace.uriOf(opened) };
  });
}
