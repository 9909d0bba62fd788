// Which dependency the cursor is on, in a manifest or in the lock.
import type { TextDocumentPositionParams } from 'vscode-languageserver';
import type { TextFile } from '../../model/host';
import { SECTIONS, type Package, type Requirement } from '../../model/package';
import { lockOf } from '../../model/project/locked-tree';
import type { Project } from '../../model/project/project';
import { offsetAt, propertyListAt, type Property } from '../../model/text/position';
import type { Workspace } from '../workspace';

interface DependencyAtCursor {
  project: Project;
  file: TextFile;
  dependent: Package;
  requirement: Requirement;
  property: Property;
}

export function dependencyAt(
  workspace: Workspace,
  { textDocument, position }: TextDocumentPositionParams,
): DependencyAtCursor | undefined {
  const project = workspace.projectOf(textDocument.uri);
  const path = workspace.pathOf(textDocument.uri);
  const member = project?.members.find(({ manifest }) => manifest.file.path === path);
  const lock = project && lockOf(project);
  const source = member?.manifest ?? (lock?.file.path === path ? lock : undefined);
  if (!project || !source || source.problem) return undefined;

  const { file } = source;
  const properties = propertiesAround(file, offsetAt(file, position));
  const names = properties.map(({ name }) => name);
  const at = names.findLastIndex((name, index) => isSection(name) && index < names.length - 1);
  const property = at < 0 ? undefined : properties[at + 1];
  const owner = JSON.stringify(names.slice(0, at));
  const entries = member ? [] : [...(lock?.entries.values() ?? [])];
  const dependent =
    at === 0 && member ? member : entries.find((entry) => JSON.stringify(entry.path) === owner);
  const requirement = property && dependent?.requirements.get(property.name);
  return dependent && requirement && { project, file, dependent, requirement, property };
}

function isSection(name: string): boolean {
  return Object.hasOwn(SECTIONS, name) || name === 'requires';
}

/** The outermost first. */
function propertiesAround(file: TextFile, offset: number): Property[] {
  const around: Property[] = [];
  for (let start = 0; ;) {
    const inner = propertyListAt(file, start).find(
      ({ key, value }) => key.offset <= offset && offset <= value.offset + value.length,
    );
    if (!inner) return around;
    around.push(inner);
    start = inner.value.offset;
  }
}
