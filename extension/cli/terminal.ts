// Everything the CLI prints passes through here, because names and paths are other people's text.
import { styleText } from 'node:util';
import { setting } from './settings';

export type Colour = 'red' | 'yellow' | 'green' | 'cyan' | 'dim' | 'bold';

/** Control characters would let a package's name move the cursor or retitle the window. */
export function printable(text: string): string {
  return text.replace(
    // eslint-disable-next-line no-control-regex -- they are the point
    /[\0-\x08\x0b-\x1f\x7f-\x9f]/g,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** A line break in a name would let it pass for a row of its own. */
export function oneLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n');
}

/** For a part of one line. */
export function paint(
  colour: Colour | undefined,
  text: string,
  stream: NodeJS.WriteStream = process.stdout,
): string {
  const safe = oneLine(text);
  return colour && stream.isTTY && stream.hasColors() && setting('color') !== 'false'
    ? styleText(colour, safe, { stream })
    : safe;
}

/** For lines that were put together with `paint`. */
export function printLines(lines: string[]): void {
  clearProgress();
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function print(text: string): void {
  printLines([printable(text)]);
}

/** JSON allows the control characters from U+007F on, and a terminal obeys them. */
export function printJson(value: unknown): void {
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  printLines([JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escape)]);
}

export function printWarning(message: string): void {
  if (!/^(silent|error)$/.test(setting('loglevel') ?? '')) printCaution(message);
}

/** A warning that is part of a command's result, so that no `loglevel` hides it. */
export function printCaution(message: string): void {
  printAside(`${paint('yellow', 'warning:', process.stderr)} ${printable(message)}\n`);
}

export function printError(message: string): void {
  printAside(`${paint('red', 'error:', process.stderr)} ${printable(message)}\n`);
}

export function printAside(text: string): void {
  clearProgress();
  process.stderr.write(text);
}

/** What a clone's command has printed. */
export function printOutput(label: string, lines: string[]): void {
  for (const line of lines) printAside(`${paint('dim', `[${label}]`, process.stderr)} ${printable(line)}\n`);
}

/** Whether to show all that a clone's commands print, as they print it. */
export function isVerbose(): boolean {
  return /^(info|verbose|silly)$/.test(setting('loglevel') ?? '') || setting('foreground-scripts') === 'true';
}

const BAR_WIDTH = 24;
const REDRAW_MS = 50;
let shownProgress: string | undefined;
let drawnAt = 0;

/** One line that is redrawn in a terminal. A log gets each stage once, without the bar. */
export function printProgress(stage: string, done = 0, total?: number): void {
  const isNew = stage !== shownProgress;
  if (!isNew && !(process.stderr.isTTY && (done === total || Date.now() - drawnAt >= REDRAW_MS))) return;
  if (/^(silent|error|warn)$/.test(setting('loglevel') ?? '') || setting('progress') === 'false') return;
  [shownProgress, drawnAt] = [stage, Date.now()];
  if (!process.stderr.isTTY) return void process.stderr.write(`${printable(stage)}\n`);
  const bar = total
    ? ` [${'='.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH)}] ${done}/${total}`
    : '';
  // A line that wrapped could not be redrawn.
  process.stderr.write(`\r\x1b[K${(printable(stage) + bar).slice(0, (process.stderr.columns || 80) - 1)}`);
}

function clearProgress(): void {
  if (process.stderr.isTTY && shownProgress !== undefined) process.stderr.write('\r\x1b[K');
  shownProgress = undefined;
}
