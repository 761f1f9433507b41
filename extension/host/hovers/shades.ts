// Draws a tint in an editor.
import * as vscode from "vscode";
import type { Span, Tint } from "../../engine/hovers/data.js";

/** The charts' red and blue. */
const HUES = { raising: "255, 0, 81", lowering: "0, 139, 251" };
/** The strongest that leaves a theme's text well readable. */
const MOST_OPAQUE = { light: 0.45, dark: 0.58 };

function shadeOf(side: keyof typeof HUES, strength: number): vscode.TextEditorDecorationType {
  const colour = (alpha: number) => `rgba(${HUES[side]}, ${alpha.toFixed(3)})`;
  return vscode.window.createTextEditorDecorationType({
    light: { backgroundColor: colour(strength * MOST_OPAQUE.light) },
    dark: { backgroundColor: colour(strength * MOST_OPAQUE.dark) },
    // The side of the line repeats the sign for those who cannot tell the colours apart.
    borderColor: colour(0.25 + 0.75 * strength),
    borderStyle: "solid",
    borderWidth: side === "raising" ? "1px 0 0" : "0 0 1px",
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
}

/** An empty cell has no width, so its separator takes its shade. */
function rangeOf([line, start, endLine, end]: Span): vscode.Range {
  return new vscode.Range(line, start, endLine, end + Number(line === endLine && start === end));
}

export class Shades implements vscode.Disposable {
  readonly #types = new Map<string, vscode.TextEditorDecorationType>();
  readonly #prediction = vscode.window.createTextEditorDecorationType({
    after: {
      color: new vscode.ThemeColor("descriptionForeground"),
      margin: "0 0 0 2ch",
      fontStyle: "italic",
    },
  });

  draw(editor: vscode.TextEditor, tint: Tint): void {
    for (const side of ["raising", "lowering"] as const) {
      for (const [shade, spans] of tint[side].entries()) {
        const type =
          this.#types.get(side + shade) ?? shadeOf(side, (shade + 1) / tint[side].length);
        this.#types.set(side + shade, type);
        editor.setDecorations(type, spans.map(rangeOf));
      }
    }
    const endings = tint.predictions.map(({ line, text }) => {
      const { end } = editor.document.lineAt(line).range;
      return {
        range: new vscode.Range(end, end),
        renderOptions: { after: { contentText: `\u2192 ${text}` } },
      };
    });
    editor.setDecorations(this.#prediction, endings);
  }

  clear(editor: vscode.TextEditor): void {
    for (const type of [this.#prediction, ...this.#types.values()]) editor.setDecorations(type, []);
  }

  dispose(): void {
    for (const type of [this.#prediction, ...this.#types.values()]) type.dispose();
  }
}
