// Shows a stored result in a page that is somebody else's, with the styles of each kept from the other.
import { type ComponentChildren, render } from "preact";
import type { StoredSnapshot } from "../extension/engine/protocol/panel.js";
import type { Snapshot } from "../extension/engine/views/data.js";
import { Stored } from "./stored.js";

/** The style sheet, which the build puts here. */
declare const STYLES: string;

/** @returns What takes it down again. */
export function embed(
  host: HTMLElement,
  { names }: StoredSnapshot,
  snapshot: Snapshot | Error,
  buttons?: ComponentChildren,
): () => void {
  // JupyterLab would take a digit typed into the row's field for "make this cell a heading".
  host.dataset.lmSuppressShortcuts = "true";
  const root = host.shadowRoot ?? host.attachShadow({ mode: "open" });
  const views = <Stored {...{ names, snapshot, buttons }} isCompact />;
  render(
    <>
      <style>{STYLES}</style>
      {views}
    </>,
    root,
  );
  return () => render(null, root);
}
