import { printable } from "../../extension/engine/charts/text.js";

/** Keeps an option such as --no-header on one line. */
export function Message({ text }: { text: string }) {
  const parts = printable(text).split(/(--[a-z][a-z-]{1,20})/);
  return <>{parts.map((part, at) => (at % 2 ? <span class="flag">{part}</span> : part))}</>;
}
