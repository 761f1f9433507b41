// Travels in a report's head, and puts the views in the place of its still pictures.
import { render } from "preact";
import { openSnapshot, type SavedExplanation } from "../extension/engine/views/stored.js";
import { Stored } from "./stored.js";
import "./report.css";

/** Of A4 and Letter between their margins, in CSS pixels. */
const PAPER_WIDTH = 680;

/** Small enough for two cards to share a sheet. */
const PAPER_ZOOM = 0.8;

const page = document.documentElement;

async function show(): Promise<void> {
  const saved: SavedExplanation = JSON.parse(
    document.getElementById("explanation")?.textContent ?? "",
  );
  const snapshot = await openSnapshot(saved);
  document.body.replaceChildren();
  render(
    <Stored names={saved.names} snapshot={snapshot} firstSelection={saved.focus} />,
    document.body,
  );
}

// A browser gives charts no time to redraw for the paper, so each card keeps its layout and is scaled.
addEventListener("beforeprint", () => {
  for (const card of document.querySelectorAll<HTMLElement>(".cards .card")) {
    card.style.setProperty("--screen-width", `${card.offsetWidth}px`);
    card.style.setProperty(
      "--paper-zoom",
      String(Math.min(PAPER_ZOOM, PAPER_WIDTH / card.offsetWidth)),
    );
  }
});

page.classList.add("opening");
addEventListener("DOMContentLoaded", () => {
  // If it cannot be opened, the pictures stay.
  void show()
    .catch(console.error)
    .finally(() => page.classList.remove("opening"));
});
