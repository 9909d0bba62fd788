// The rows that Lock changes shows while an update waits for Apply or Cancel.
import { randomUUID } from 'node:crypto';
import { ThemeIcon } from 'vscode';
import type { ProjectSummary } from '../../server/lsp/protocol';
import type { PackageChange } from '../../server/model/changes/change';
import type { Move } from '../engine/update-messages';
import { plainText } from '../plain-text';
import { toNode, topNodes, type ChangeNode } from './lock-change-items';

export interface UpdatePreview {
  project: ProjectSummary;
  moves: Move[];
  /** Undefined when another package manager resolves the project. */
  lockChanges?: PackageChange[];
}

export function previewNodes({ project, moves, lockChanges }: UpdatePreview): ChangeNode[] {
  const { root, name, members } = project;
  // With an earlier preview's id, a button would count as selected before it is drawn.
  const button = (label: string, icon: string, command: string): ChangeNode =>
    toNode({ id: randomUUID(), label, iconPath: new ThemeIcon(icon), command: { title: label, command } });
  const ranges = moves.map(({ name, dependent, range, from, to, goesWith, deprecation }) => {
    const step = range.from === range.to ? `${from} → ${to}` : `${range.from} → ${range.to}`;
    const notes = [
      deprecation && 'deprecated',
      step,
      goesWith && `with ${goesWith}`,
      members.length > 1 && `in ${dependent}`,
    ];
    const description = notes.filter(Boolean).join(' · ');
    const tooltip = [`${name} ${description}`, deprecation].filter(Boolean).join('\n');
    return toNode({
      label: name,
      description,
      tooltip,
      iconPath: new ThemeIcon(deprecation ? 'warning' : 'edit'),
    });
  });
  const section = (label: string, icon: string, children: ChangeNode[]): ChangeNode =>
    toNode({ id: `preview ${label}`, label, iconPath: new ThemeIcon(icon) }, children, true);
  const locked =
    lockChanges &&
    topNodes({ root, name, ref: 'the lockfile', comparison: { changes: lockChanges }, isPreview: true });
  return [
    button('Apply', 'check', 'lockstep.applyUpdate'),
    button('Cancel', 'close', 'lockstep.cancelUpdate'),
    section('Ranges', 'json', ranges),
    ...(locked ? [section('Lockfile', 'lock', locked)] : []),
  ];
}

export function describePreview({ project, lockChanges }: UpdatePreview): string {
  const rest = `${project.manager} decides what else changes, and this view shows that afterwards.`;
  return plainText(`An update of ${project.name}. Nothing is written yet.${lockChanges ? '' : ` ${rest}`}`);
}
