// For code that runs inside a webview.

/** Text goes in as text nodes only. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

/** Keeps the focus on the element of the same id, which a redraw replaces. */
export function keepingFocus(redraw: () => void): void {
  const focusedId = document.hasFocus() && document.activeElement?.id;
  redraw();
  if (focusedId) document.getElementById(focusedId)?.focus({ preventScroll: true });
}
