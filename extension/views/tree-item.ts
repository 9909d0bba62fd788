// How a row of the Dependencies view looks. Labels and tooltips are plain strings, never Markdown.
import { ThemeColor, ThemeIcon, TreeItemCollapsibleState, type TreeItem } from 'vscode';
import { rowFacts, type DependencyRow } from '../../server/model/answers/dependency-row';
import { PRODUCERS } from '../../server/model/installed/producers';
import type { LinkState } from '../../server/model/links/builds/standing';
import { nameAndVersion } from '../../server/model/package';
import { wordRow } from './row-words';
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
const TYPE_ICONS = {
  prod: 'package',
  dev: 'tools',
  optional: 'question',
  peer: 'plug',
  peerOptional: 'plug',
  workspace: 'project',
};

const STATE_ICONS: Record<Exclude<LinkState, 'current'>, [icon: string, colour: string]> = {
  building: ['sync~spin', 'charts.blue'],
  behind: ['history', 'list.warningForeground'],
  failed: ['error', 'list.errorForeground'],
  unloadable: ['warning', 'list.warningForeground'],
  broken: ['debug-disconnect', 'list.warningForeground'],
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
  const isHeld = hasHeldScripts(node);
  return {
    id,
    ...wordRow(row, { isCycle, isHeld }),
    tooltip: [row.name, ...rowFacts(row), ...describeState(row)].join('\n'),
    iconPath: isHeld ? colouredIcon('shield', 'list.warningForeground') : iconOf(row),
    contextValue: abilitiesOf(node),
    collapsibleState:
      row.hasChildren && !isCycle ? TreeItemCollapsibleState.Collapsed : TreeItemCollapsibleState.None,
    command:
      row.declared === undefined
        ? undefined
        : { title: 'Open Declaration', command: 'lockstep.openDeclaration', arguments: [node] },
  };
}

function describeState({ link, brokenLink, hasDeniedScript }: DependencyRow): string[] {
  if (hasDeniedScript) return ['Its install script does not run: allowScripts in package.json denies it.'];
  const { state, reason } = link ?? brokenLink ?? {};
  const claim = link?.producer
    ? `the app has ${PRODUCERS[link.producer].result}`
    : "the app has the folder's output, which Lockstep does not build";
  if (state === 'current') return [`Current: ${claim}`];
  return reason ? [reason] : [];
}

/** The words that the menus in package.json look for. */
function abilitiesOf(node: DependencyNode): string {
  const { link, brokenLink, kind } = node.row;
  const summary = node.project.links.find(({ key }) => key === (link ?? brokenLink)?.key);
  const isKeptBuilt = !!link?.producer && !summary?.isStopped;
  const abilities = {
    stoppable: isKeptBuilt && link.state !== 'broken',
    buildable: link && summary?.hasBuild && (!isKeptBuilt || summary.cure === 'build'),
    failed: summary?.lines,
    restorable: summary?.cure === 'restore' || summary?.cure === 'copy',
    dependency: true,
    npm: node.project.isInstalledByLockstep,
    held: hasHeldScripts(node),
    linked: link ?? brokenLink,
    vendorable: link,
    vendored: node.row.vendored,
    workspace: kind === 'workspace',
    linkable: !link && !brokenLink && kind !== 'workspace',
    published: !link && !brokenLink && kind === 'package',
    declared: declaringMember(node),
    updatable: isUpdatable(node),
    openable: isOnDisk(node),
    comparable: isComparable(node),
  };
  return Object.entries(abilities)
    .flatMap(([word, has]) => (has ? word : []))
    .join(' ');
}

function iconOf({
  kind,
  state,
  type,
  link,
  brokenLink,
  hasDeniedScript,
  vendored,
}: DependencyRow): ThemeIcon {
  const standing = (link ?? brokenLink)?.state;
  if (standing && standing !== 'current') return colouredIcon(...STATE_ICONS[standing]);
  if (link) return colouredIcon('link', link.isOutOfRange ? 'list.warningForeground' : 'charts.blue');
  if (state === 'missing') return colouredIcon('error', 'list.errorForeground');
  if (state === 'invalid') return colouredIcon('warning', 'list.warningForeground');
  if (state === 'extraneous') return colouredIcon('circle-slash', 'list.warningForeground');
  if (vendored) return colouredIcon('archive', 'charts.purple');
  if (hasDeniedScript) return new ThemeIcon('shield');
  if (kind === 'local') return new ThemeIcon('file-symlink-directory');
  return new ThemeIcon(TYPE_ICONS[kind === 'workspace' ? kind : (type ?? 'prod')]);
}

function colouredIcon(id: string, colour: string): ThemeIcon {
  return new ThemeIcon(id, new ThemeColor(colour));
}
