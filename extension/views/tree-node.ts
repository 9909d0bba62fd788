// The rows of the Dependencies view, and what can be done with each. Commands are given these.
import type { MemberSummary, ProjectSummary } from '../../server/lsp/protocol';
import type { DependencyRow } from '../../server/model/answers/dependency-row';
import type { RowWithParent } from '../../server/model/answers/listing';
import { isDependencyLocation, isOutsideRoot, isOwnInstall } from '../../server/model/package';

interface ProjectNode {
  kind: 'project';
  root: string;
  project: ProjectSummary;
  siblingCount: number;
}

export interface DependencyNode {
  kind: 'dependency';
  root: string;
  project: ProjectSummary;
  parent: ProjectNode | DependencyNode;
  /** The same after a refresh, which is what keeps a row expanded. */
  id: string;
  /** The locations of the packages above this one, the root first. */
  chain: string[];
  row: DependencyRow;
}

export type TreeNode =
  ProjectNode | DependencyNode | { kind: 'note'; root: string; text: string; isProblem?: boolean };

export function projectNode(project: ProjectSummary, siblingCount: number): ProjectNode {
  return { kind: 'project', root: project.root, project, siblingCount };
}

export function childNode(parent: ProjectNode | DependencyNode, row: DependencyRow): DependencyNode {
  const { root, project } = parent;
  const [id, chain] =
    parent.kind === 'project' ? [root, ['']] : [parent.id, [...parent.chain, parent.row.location ?? '']];
  return { kind: 'dependency', root, project, parent, id: `${id}\n${row.name}`, chain, row };
}

export function allNodes(top: ProjectNode, rows: RowWithParent[]): DependencyNode[] {
  const nodes: DependencyNode[] = [];
  for (const { row, parent } of rows) nodes.push(childNode(nodes[parent] ?? top, row));
  return nodes;
}

/** The root or workspace whose manifest has this row. */
export function declaringMember({ project, chain, row }: DependencyNode): MemberSummary | undefined {
  const isDeclared = row.declared !== undefined && row.type !== 'workspace';
  return isDeclared ? project.members.find(({ location }) => location === chain.at(-1)) : undefined;
}

export function isUpdatable({ row, project }: DependencyNode): boolean {
  return (
    (row.kind === 'package' || row.kind === 'linked') &&
    (project.isInstalledByLockstep ? row.locked : row.version) !== undefined &&
    row.declared !== undefined &&
    !row.vendored
  );
}

export function isOnDisk({ row }: DependencyNode): boolean {
  return (
    row.installed !== undefined ||
    (row.kind !== 'package' &&
      row.location !== undefined &&
      (isOutsideRoot(row.location) || !isDependencyLocation(row.location)))
  );
}

export function isComparable({ row, project }: DependencyNode): boolean {
  return (
    project.isInstalledByLockstep &&
    !row.link &&
    row.installed !== undefined &&
    row.locked === row.installed &&
    isOwnInstall(row.location ?? '')
  );
}

export function hasHeldScripts({ row, project }: DependencyNode): boolean {
  return !row.link && row.installed !== undefined && project.heldScripts.includes(row.aliasOf ?? row.name);
}
