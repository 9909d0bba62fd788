// Where a click leads: from a dependency to its lock entry, and from a local specifier to its package.
import path from 'node:path';
import type { DefinitionParams, DocumentLink, Location } from 'vscode-languageserver';
import { entriesOf } from '../model/managers/npm/read-lock';
import { MANIFEST_NAME } from '../model/manifests/manifest';
import { resolvePackage } from '../model/package';
import { placeInLock } from '../rules/lock/places';
import { localSpecifiers } from '../rules/manifests/written-specifiers';
import { dependencyAt } from './cursor';
import type { Workspace } from './workspace';

export function definition(workspace: Workspace, params: DefinitionParams): Location | null {
  const found = dependencyAt(workspace, params);
  const lock = found?.project.npmLock;
  if (!found || !lock) return null;
  const entry = resolvePackage(entriesOf(lock), found.dependent.location, found.requirement.name);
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
    const withoutQuotes = {
      start: { ...start, character: start.character + 1 },
      end: { ...end, character: end.character - 1 },
    };
    return { range: withoutQuotes, target: workspace.uriOf(opened) };
  });
}
