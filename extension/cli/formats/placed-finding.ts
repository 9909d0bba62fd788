import { relativePath, type Platform } from '../../../server/model/host';
import { positionAt, spanOf } from '../../../server/model/text/position';
import type { Finding, Severity } from '../../../server/rules/rule';

/** A finding as the reports give it. Lines and columns count from 1, and the end is just past the last character. */
export interface PlacedFinding {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  code: string;
  severity: Severity;
  message: string;
}

/** In the order of the text, with each file's path from `base`. */
export function placeFindings(findings: Finding[], platform: Platform, base: string): PlacedFinding[] {
  return findings
    .map(({ place, code, severity, message }) => {
      const { offset, length } = spanOf(place);
      const [start, end] = [positionAt(place.file, offset), positionAt(place.file, offset + length)];
      return {
        file: relativePath(platform, base, place.file.path),
        line: start.line + 1,
        column: start.character + 1,
        endLine: end.line + 1,
        endColumn: end.character + 1,
        code,
        severity,
        message,
      };
    })
    .sort(
      (one, other) =>
        one.file.localeCompare(other.file, 'en') || one.line - other.line || one.column - other.column,
    );
}
