// How a row of the Dependencies view looks. Labels and tooltips are plain strings, never Markdown.
import { ThemeColor, ThemeIcon, TreeItemCollapsibleState, type TreeItem } from 'vscode';
import {
  BUILD_STATES,
  rowFacts,
  rowLabel,
  rowRemarks,
  type DependencyRow,
} from '../../server/model/answers/dependency-row';
import { isBuildActivity } from '../../server/model/host';
import type { BuildState } from '../../server/model/links/readiness';
import { nameAndVersion } from '../../server/model/package';
import {
  declaringMember,
  hasHeldScripts,
  isComparable,
  isOnDisk,
  isUpdatable,
  type DependencyNode,
  type TreeNode,
} from './tree-node';

const MAX_EXPANDED_PROJECTS = 5;
const TYPE_WORDS = {
  prod: '',
  dev: 'dev',
  optional: 'optional',
  peer: 'peer',
  peerOptional: 'optional peer',
  workspace: 'workspace',
};
const TYPE_ICONS = {
  prod: 'package',
  dev: 'tools',
  optional: 'question',
  peer: 'plug',
  peerOptional: 'plug',
  workspace: 'project',
};

const BUILD_ICONS: Record<BuildState, [icon: string, colour: string]> = {
  building: ['sync~spin', 'charts.blue'],
  watching: ['eye', 'charts.blue'],
  failed: ['error', 'list.errorForeground'],
  'not-built': ['warning', 'list.warningForeground'],
  outdated: ['history', 'list.warningForeground'],
};

export function toTreeItem(node: TreeNode): TreeItem {
  const item = describeNode(node);
  // A screen reader would otherwise read the tooltip.
  return {
    ...item,
    accessibilityInformation: {
      label: item.spoken ?? [item.label, item.description].filter(Boolean).join(' '),
    },
  };
}

type TextItem = TreeItem & { label: string; description?: string; spoken?: string };

function describeNode(node: TreeNode): TextItem {
  switch (node.kind) {
    case 'project':
      return {
        id: node.root,
        label: nameAndVersion(node.project),
        description: node.project.source === 'lock' ? 'from the lockfile' : undefined,
        tooltip:
          node.project.source === 'lock'
            ? `${node.root}\nNothing is installed, so this is the tree in the lockfile.`
            : node.root,
        iconPath: new ThemeIcon('root-folder'),
        contextValue: `project ${node.project.manager}`,
        collapsibleState:
          node.siblingCount > MAX_EXPANDED_PROJECTS
            ? TreeItemCollapsibleState.Collapsed
            : TreeItemCollapsibleState.Expanded,
      };
    case 'note':
      return {
        label: node.text,
        tooltip: node.text,
        iconPath: node.isProblem ? colouredIcon('error', 'list.errorForeground') : new ThemeIcon('info'),
      };
    case 'dependency':
      return toDependencyItem(node);
  }
}

function toDependencyItem(node: DependencyNode): TextItem {
  const { id, row, chain } = node;
  const isCycle = row.location !== undefined && chain.includes(row.location);
  const label = rowLabel(row, { local: '→', link: '→' });
  const remarks = isCycle ? [...rowRemarks({ ...row, isDeduped: false }), 'cycle'] : rowRemarks(row);
  const state = row.link?.build && BUILD_STATES[row.link.build];
  const words = [
    hasHeldScripts(node) && 'scripts held',
    state,
    row.link && 'linked',
    row.type && TYPE_WORDS[row.type],
    ...remarks,
  ];
  const description = [...new Set(words)].filter(Boolean).join(' · ');
  // A narrow sidebar cuts off the end, so how a link stands comes before its path.
  const standing = state ?? (row.link?.isSynced ? 'synced' : 'linked');
  const rest = [...new Set(words)].filter((word) => word && word !== standing && word !== 'linked');
  return {
    id,
    label: row.link ? nameAndVersion(row) : label,
    description: row.link ? [`${standing} → ${row.link.path}`, ...rest].join(' · ') : description,
    spoken: [label, description].filter(Boolean).join(' '),
    tooltip: [row.name, ...rowFacts(row), ...(state ? [`Build: ${state}`] : [])].join('\n'),
    iconPath: hasHeldScripts(node) ? colouredIcon('shield', 'list.warningForeground') : iconOf(row),
    contextValue: abilitiesOf(node),
    collapsibleState:
      row.hasChildren && !isCycle ? TreeItemCollapsibleState.Collapsed : TreeItemCollapsibleState.None,
    command:
      row.declared === undefined
        ? undefined
        : { title: 'Open Declaration', command: 'lockstep.openDeclaration', arguments: [node] },
  };
}

/** The words that the menus in package.json look for. */
function abilitiesOf(node: DependencyNode): string {
  const { link, kind } = node.row;
  const isBuilding = isBuildActivity(link?.build);
  const abilities = {
    stoppable: isBuilding,
    buildable: !isBuilding && node.project.links.some(({ key, hasBuild }) => key === link?.key && hasBuild),
    dependency: true,
    npm: node.project.manager === 'npm',
    held: hasHeldScripts(node),
    linked: link,
    workspace: kind === 'workspace',
    linkable: !link && kind !== 'workspace',
    declared: declaringMember(node),
    updatable: isUpdatable(node),
    openable: isOnDisk(node),
    comparable: isComparable(node),
  };
  return Object.entries(abilities)
    .flatMap(([word, has]) => (has ? word : []))
    .join(' ');
}

function iconOf({ kind, state, type, link }: DependencyRow): ThemeIcon {
  if (link?.build) return colouredIcon(...BUILD_ICONS[link.build]);
  if (link) return colouredIcon('link', link.isOutOfRange ? 'list.warningForeground' : 'charts.blue');
  if (state === 'missing') return colouredIcon('error', 'list.errorForeground');
  if (state === 'invalid') return colouredIcon('warning', 'list.warningForeground');
  if (state === 'extraneous') return colouredIcon('circle-slash', 'list.warningForeground');
  if (kind === 'local') return new ThemeIcon('file-symlink-directory');
  return new ThemeIcon(TYPE_ICONS[kind === 'workspace' ? kind : (type ?? 'prod')]);
}

function colouredIcon(id: string, colour: string): ThemeIcon {
  return new ThemeIcon(id, new ThemeColor(colour));
}
