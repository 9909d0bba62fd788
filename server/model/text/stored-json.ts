// Reads the small files that Lockstep writes for itself. One that is absent or damaged reads as empty.
import type { Host } from '../host';
import { asStrings, parseJson, type JsonObject } from './json';

const MAX_BYTES = 50 * 1024 * 1024;

export function readStoredJson(host: Host, path: string): JsonObject {
  const file = host.files.read(path, MAX_BYTES);
  return file ? parseJson(file).value : {};
}

export function readStoredList(host: Host, path: string): string[] {
  return asStrings(readStoredJson(host, path).items);
}
