// Travels inside a notebook's HTML output, and brings the picture before it to life.
import { openSnapshot } from "../extension/engine/views/stored.js";
import { embed } from "./embed.js";

const own = document.currentScript?.parentElement?.querySelector<HTMLElement>(".shaplens-output");
for (const host of own ? [own] : document.querySelectorAll<HTMLElement>(".shaplens-output")) {
  if (host.shadowRoot) continue;
  const stored = JSON.parse(host.dataset.snapshot ?? "");
  // If it cannot be opened, the picture stays.
  void openSnapshot(stored).then((snapshot) => embed(host, stored, snapshot), console.error);
}
