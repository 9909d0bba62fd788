// Parsing YAML or yarn's format takes far more memory for each byte than JSON does, so their limits are lower.
import { sizeProblem, type TextFile } from '../host';
import { findConflicts, wholeFileProblem, type Json } from './json';

const MAX_LENGTH = 32 * 1024 * 1024;
const MAX_ITEMS = 2_000_000;

/** What is wrong with a file that is not JSON, if that can be seen without parsing it. */
export function findProblemBeforeParsing({ text, unreadable }: TextFile): Json | undefined {
  if (unreadable) return wholeFileProblem(unreadable);
  if (text.length > MAX_LENGTH) return wholeFileProblem(sizeProblem(MAX_LENGTH));
  if (hasTooManyItems(text)) {
    return wholeFileProblem(`has more than ${MAX_ITEMS / 1e6} million lines and items`);
  }
  return /^([<>])\1{6}/m.test(text) ? findConflicts(text) : undefined;
}

function hasTooManyItems(text: string): boolean {
  let count = 0;
  for (const start = /[\n\r,[{]|[-?] /g; text.length > MAX_ITEMS && start.test(text);) {
    if (++count > MAX_ITEMS) return true;
  }
  return false;
}
