// Every tool that has no file of its own: test runners, nodemon, `node --watch`, and those yet to be written. Nearly all
// of them watch the project's own files, so the files that import a linked package are touched.
import type { Project } from '../project/project';
import type { LinkChange, Presence, Refresh, ToolUse } from './dev-tool';
import { findImporters } from './importers';
import { toolUses } from './tool-uses';

/** The command lines of the JavaScript programs that run in a project. Undefined where the system does not say. */
export type Running = string[] | undefined;

const WATCHER = /watch|\b(nodemon|vitest|jest|node-dev|ts-node-dev)\b/i;

/** A program that we cannot name may have any tool inside it, as a custom server has Vite. */
export function presenceOf({ tool, project }: ToolUse, running: Running): Presence {
  const seen = running?.filter((line) => tool.command.test(line)) ?? [];
  const hasStrangers = running?.some((line) => !WATCHER.test(line) && !isKnown(project, line)) ?? true;
  return { seen, mayRun: seen.length > 0 || hasStrangers };
}

export function respondForOthers(project: Project, change: LinkChange, running: Running): Refresh {
  const others = running?.filter((line) => !isKnown(project, line));
  const hasKnownTools = toolUses(project).length > 0;
  // Beside a dev server, a touch costs its hot update, so there it takes a watcher that is seen to run.
  const isNeeded = others ? others.some((line) => !hasKnownTools || WATCHER.test(line)) : !hasKnownTools;
  if (!isNeeded) return {};
  const names = [...change.names, ...change.dependents];
  const touch = project.members.flatMap((member) => findImporters(project, member, names));
  const isLeftStale = others && !(touch.length > 0 && others.some((line) => WATCHER.test(line)));
  return { touch, needsRestart: isLeftStale ? 'perhaps' : undefined };
}

function isKnown(project: Project, line: string): boolean {
  return toolUses(project).some(({ tool }) => tool.command.test(line));
}
