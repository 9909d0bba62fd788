/** Turns `%40` into `@`. A text with an invalid escape is returned as it is. */
export function decodeEscapes(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
