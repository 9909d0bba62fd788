// How the rows of the Lock changes view look. Labels and tooltips are plain strings, never Markdown.
import { ThemeColor, ThemeIcon, TreeItemCollapsibleState, type TreeItem } from 'vscode';
import {
  describeNote,
  describeVersions,
  groupChanges,
  summarizeChanges,
  UNGROUPED,
  type ChangeGroup,
  type PackageChange,
} from '../../server/model/changes/change';
import type { Comparison } from '../../server/model/changes/compare-locks';
import { countOf } from '../engine/summaries';

export interface ProjectChanges {
  root: string;
  name: string;
  ref: string;
  comparison: Comparison;
}

export interface ChangeNode {
  item: TextItem;
  children: ChangeNode[];
}

/** With `ref`, the entry is in the lock at that commit. */
export interface LockEntryArgument {
  root: string;
  location: string;
  ref?: string;
}

type TextItem = TreeItem & { label: string; description?: string };

const MAX_EXPANDED_CHANGES = 30;
const MAX_NAMED = 8;
const WARNING = ['warning', 'list.warningForeground'] as const;
const ICONS = {
  added: ['diff-added', 'charts.green'],
  removed: ['diff-removed', 'charts.red'],
  upgraded: ['arrow-up', 'charts.blue'],
  downgraded: WARNING,
  replaced: WARNING,
} as const;

export function projectChangesNode(project: ProjectChanges): ChangeNode {
  const { root, name, ref, comparison } = project;
  const count = comparison.problem === undefined ? `${comparison.changes.length} ` : '';
  const item = { id: root, label: name, description: `${count}against ${ref}`, tooltip: root };
  return toNode({ ...item, iconPath: new ThemeIcon('root-folder') }, topNodes(project), true);
}

export function topNodes(project: ProjectChanges): ChangeNode[] {
  const { ref, comparison } = project;
  const note = (label: string, icon: string): ChangeNode[] => [
    toNode({ label, tooltip: label, iconPath: new ThemeIcon(icon) }),
  ];
  if (comparison.problem !== undefined) return note(comparison.problem, 'error');
  const { changes } = comparison;
  if (changes.length === 0) return note(`No package differs from ${ref}`, 'check');
  return groupChanges(changes).map((group) =>
    groupNode(project, group, changes.length <= MAX_EXPANDED_CHANGES),
  );
}

function groupNode(
  project: ProjectChanges,
  { through, own, others }: ChangeGroup,
  isOpen: boolean,
): ChangeNode {
  const children = others.map((change) => toNode(changeItem(project, change)));
  const risky = others.filter(({ notes }) => notes.length > 0).length;
  const item: TextItem = own
    ? changeItem(project, own)
    : {
        label: through ?? `(${UNGROUPED})`,
        tooltip: summarizeChanges(others),
        iconPath: new ThemeIcon('package'),
      };
  const below =
    others.length > 0 &&
    `${countOf(others.length, 'change')} below${risky > 0 ? `, ${risky} to look at twice` : ''}`;
  return toNode(
    {
      ...item,
      id: `${project.root}\n${through}`,
      description: [item.description, below].filter(Boolean).join(' · '),
      iconPath: risky > 0 ? colouredIcon(WARNING) : item.iconPath,
    },
    children,
    isOpen,
  );
}

function changeItem({ root, ref }: ProjectChanges, each: PackageChange): TextItem {
  const { name, change, through, location } = each;
  const label = `${name} ${describeVersions(each, '→')}`.trim();
  const notes = each.notes.map((note) => describeNote(note));
  const rest = through.length > MAX_NAMED ? ` and ${through.length - MAX_NAMED} more` : '';
  const ways = through.length > 0 ? [`Through ${through.slice(0, MAX_NAMED).join(', ')}${rest}`] : [];
  const entry: LockEntryArgument = { root, location, ref: change === 'removed' ? ref : undefined };
  return {
    label,
    description: (notes.length > 0 && change !== 'added' ? notes : [...notes, change]).join(' · '),
    tooltip: [`${label}: ${change}`, ...notes, ...ways].join('\n'),
    iconPath: colouredIcon(notes.length > 0 ? WARNING : ICONS[change]),
    command: { title: 'Open Lock Entry', command: 'lockstep.openLockEntry', arguments: [entry] },
  };
}

function toNode(item: TextItem, children: ChangeNode[] = [], isOpen = false): ChangeNode {
  const { None, Collapsed, Expanded } = TreeItemCollapsibleState;
  return {
    item: {
      ...item,
      collapsibleState: children.length === 0 ? None : isOpen ? Expanded : Collapsed,
      accessibilityInformation: { label: [item.label, item.description].filter(Boolean).join(' ') },
    },
    children,
  };
}

function colouredIcon([id, colour]: readonly [string, string]): ThemeIcon {
  return new ThemeIcon(id, new ThemeColor(colour));
}
