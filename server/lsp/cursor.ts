// Which dependency the cursor is on, in a manifest or in the lock.
import type { TextDocumentPositionParams } from 'vscode-languageserver';
import type { TextFile } from '../model/host';
import { SECTIONS, type Package, type Requirement } from '../model/package';
import type { Project } from '../model/project/project';
import { offsetAt, propertyListAt, type Property } from '../model/text/position';
import type { Workspace } from './workspace';

export interface DependencyAtCursor {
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
  const source = member?.manifest ?? (project?.npmLock?.file.path === path ? project?.npmLock : undefined);
  if (!project || !source || source.problem) return undefined;

  const properties = propertiesAround(source.file, offsetAt(source.file, position));
  const names = properties.map(({ name }) => name);
  const [section = '', name = ''] = names.slice(-2);
  const owner = JSON.stringify(names.slice(0, -2));
  const isSection = Object.hasOwn(SECTIONS, section) || section === 'requires';
  const dependent = member
    ? owner === '[]'
      ? member
      : undefined
    : [...(project.npmLock?.entries.values() ?? [])].find((entry) => JSON.stringify(entry.path) === owner);
  const requirement = isSection ? dependent?.requirements.get(name) : undefined;
  const property = properties.at(-1);
  return (
    dependent && requirement && property && { project, file: source.file, dependent, requirement, property }
  );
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
