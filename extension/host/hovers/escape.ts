/**
 * Text that Markdown shows as it is. VS Code's own `appendText` would still make a link of a web
 * address, and would stop long lines from wrapping.
 */
export function asMarkdown(text: string): string {
  return text.replace(/\s+/g, " ").replace(/[!-/:-@[-`{-~]/g, "\\$&");
}

/** A picture's description is not unescaped, so it does without the signs that mean something. */
export function asDescription(text: string): string {
  return text.replace(/[^\p{L}\p{M}\p{N} ,.:;=+%_\u2212-]+/gu, " ");
}

export function commandLink(title: string, command: string, argument: unknown): string {
  // VS Code decodes the address twice.
  const encoded = encodeURIComponent(JSON.stringify([argument]).replaceAll("%", "\\u0025"));
  const query = encoded.replaceAll("(", "%28").replaceAll(")", "%29");
  return `[${asMarkdown(title)}](command:${command}?${query} "${title}")`;
}
