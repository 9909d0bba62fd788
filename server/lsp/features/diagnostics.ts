import { DiagnosticSeverity, type Connection, type Diagnostic } from 'vscode-languageserver';
import type { Project } from '../../model/project/project';
import { checkProject } from '../../rules/check';
import type { Finding } from '../../rules/rule';
import type { Workspace } from '../workspace';
import { linkToExplanation } from './findings-page';

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  information: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

// VS Code shows no more than this.
const MAX_PER_FILE = 1000;

export class Diagnostics {
  /** By root: what was last pushed for each URI, to send only what changed and to clear what is gone. */
  private readonly pushed = new Map<string, Map<string, string>>();

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    /** A client that pulls asks about its open files, so only the closed ones are pushed. */
    private readonly client: { pulls: boolean; reportsJsonErrors?: boolean },
    private readonly didCheck: (root: string, project: Project | undefined) => void,
  ) {}

  findingsIn(uri: string): { project?: Project; findings: Finding[] } {
    const file = this.workspace.pathOf(uri);
    const project = this.workspace.projectOf(uri);
    return { project, findings: this.shownFindings(project).filter(({ place }) => place.file.path === file) };
  }

  toDiagnostic({ place, code, severity, message, related }: Finding): Diagnostic {
    return {
      range: this.workspace.locationOf(place).range,
      source: 'lockstep',
      code,
      codeDescription: { href: linkToExplanation(code) },
      severity: SEVERITIES[severity],
      message,
      relatedInformation: related && [
        { location: this.workspace.locationOf(related.place), message: related.message },
      ],
    };
  }

  /** Checks the given projects again, or all, and clears those that are no longer there. */
  push(only?: Set<string>): void {
    const roots = this.workspace.checkedRoots();
    // Clearing comes first, because a file may have moved from one project to another.
    for (const root of this.pushed.keys()) if (!roots.has(root)) this.pushProject(root, undefined);
    for (const root of roots) {
      if (!only || only.has(root) || !this.pushed.has(root)) {
        this.pushProject(root, this.workspace.projectToCheck(root));
      }
    }
  }

  /** A client waits for word on a file that it has just opened or edited, even when nothing is wrong. */
  expectWordOn(uri: string, root: string): void {
    if (this.client.pulls) return;
    this.pushed.set(root, (this.pushed.get(root) ?? new Map<string, string>()).set(uri, ''));
  }

  private pushProject(root: string, project: Project | undefined): void {
    const before = this.pushed.get(root) ?? new Map<string, string>();
    const byUri = new Map([...before.keys()].map((uri) => [uri, [] as Diagnostic[]]));
    for (const finding of this.shownFindings(project)) {
      if (this.client.pulls && this.workspace.isOpen(finding.place.file.path)) continue;
      const uri = this.workspace.uriOf(finding.place.file.path);
      const diagnostics = byUri.get(uri) ?? [];
      if (diagnostics.length < MAX_PER_FILE) diagnostics.push(this.toDiagnostic(finding));
      byUri.set(uri, diagnostics);
    }

    const after = new Map<string, string>();
    for (const [uri, diagnostics] of byUri) {
      const text = JSON.stringify(diagnostics);
      if (text !== before.get(uri)) void this.connection.sendDiagnostics({ uri, diagnostics });
      if (diagnostics.length > 0) after.set(uri, text);
    }
    if (project) this.pushed.set(root, after);
    else this.pushed.delete(root);
    this.didCheck(root, project);
  }

  private shownFindings(project: Project | undefined): Finding[] {
    const isShownByClient = ({ isParseError, place }: Finding): boolean =>
      !!isParseError && !!this.client.reportsJsonErrors && this.workspace.isOpen(place.file.path);
    if (!project) return [];
    return checkProject(project, this.workspace.installedTreeOf(project)).filter(
      (finding) => !isShownByClient(finding),
    );
  }
}
