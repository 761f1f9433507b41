// What is said of a table that is proposed for a model.
import { formatCount } from "../../engine/format.js";
import type { ModelSummary } from "../../engine/models/summary.js";
import type { Layout } from "../../engine/protocol/panel.js";
import type { TableFit } from "../../engine/views/data.js";

const NAMED_MISSING = 3;

export interface Proposal {
  readonly path: string;
  readonly isPaired: boolean;
  /** "layout" is a table that the user has said how to read, which its names cannot confirm. */
  readonly verdict: "names" | "position" | "layout" | "unchecked" | "lacking";
  readonly reason: string;
}

export const VERDICT_ICONS: Partial<Record<Proposal["verdict"], string>> = {
  unchecked: "question",
  lacking: "warning",
};

function judge(fit: TableFit | undefined, layout?: Layout): [Proposal["verdict"], string] {
  if (layout && (!layout.header || layout.sheet !== undefined || layout.target !== undefined)) {
    const parts = [
      layout.sheet !== undefined && `sheet ${layout.sheet}`,
      !layout.header && "no header",
      layout.target !== undefined && `outcome in column ${layout.target}`,
    ];
    return ["layout", `Is read as you set it: ${parts.filter(Boolean).join(", ")}`];
  }
  if (!fit) return ["lacking", "Has none of the model's columns"];
  const { found, missing, columnCount } = fit;
  const columns = formatCount(found, "column");
  if (fit.isUnchecked) return ["unchecked", "Is too large to look into before it is chosen"];
  if (fit.isByPosition) return ["position", `Fits the model's ${columns} by position`];
  if (found === 0) {
    return ["lacking", `Has ${columnCount} columns, and fits by position if one is the outcome`];
  }
  if (missing.length === 0) return ["names", `Has the model's ${columns}`];
  const more = missing.length - NAMED_MISSING;
  const names = missing.slice(0, NAMED_MISSING).join(", ");
  return ["lacking", `Lacks ${names}${more > 0 ? ` and ${more} more` : ""}`];
}

/** @param layout That of the table's pairing with the model, if there is one. */
export function proposalOf(path: string, fit: TableFit | undefined, layout?: Layout): Proposal {
  const [verdict, reason] = judge(fit, layout);
  return { path, isPaired: layout !== undefined, verdict, reason };
}

export const mayFit = ({ verdict }: Proposal) => verdict !== "lacking";

/** The one table that fits, if its names say so and no other could be meant. */
export function obviousAmong(tables: readonly Proposal[]): Proposal | undefined {
  const [first, second] = tables.filter((table) => mayFit(table) && table.verdict !== "position");
  return first?.verdict === "names" && !second ? first : undefined;
}

export function describeSize({ trees, terms, features }: ModelSummary): string {
  const size = terms === undefined ? formatCount(trees, "tree") : formatCount(terms, "term");
  return `${size} \u00b7 ${formatCount(features.length, "feature")}`;
}
