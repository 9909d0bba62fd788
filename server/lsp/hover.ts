import { MarkupKind, type Hover, type HoverParams } from 'vscode-languageserver';
import { rowFacts } from '../model/answers/dependency-row';
import { openListing, requiredRow } from '../model/answers/listing';
import { dependencyAt } from './cursor';
import { rangeOf, type Workspace } from './workspace';

export function hover(workspace: Workspace, params: HoverParams): Hover | null {
  const found = dependencyAt(workspace, params);
  if (!found) return null;
  const { project, file, dependent, requirement, property } = found;
  const row = requiredRow(openListing(project, 'installed'), dependent, requirement);
  return {
    // Plain text, because names and paths are other people's.
    contents: { kind: MarkupKind.PlainText, value: rowFacts(row).join(' · ') },
    range: { start: rangeOf(file, property.key).start, end: rangeOf(file, property.value).end },
  };
}
