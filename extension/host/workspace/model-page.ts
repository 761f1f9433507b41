// The page that a model's editor shows until there is a table. Users' text stays text.
import {
  describeBand,
  formatCount,
  formatNumber,
  formatSigned,
  formatSupport,
} from "../../engine/format.js";
import type { ModelSummary } from "../../engine/models/summary.js";
import { mayFit, type Proposal } from "./proposals.js";

export interface ShownTable extends Proposal {
  readonly name: string;
  readonly folder: string;
}

export type PageState =
  | { readonly kind: "reading" }
  | { readonly kind: "refused"; readonly isNoModel: boolean; readonly message: string }
  | {
      readonly kind: "model";
      readonly summary: ModelSummary;
      /** Absent while they are being looked for. */
      readonly tables?: readonly ShownTable[];
      readonly limit?: string;
    };

export const PAGE_ACTIONS = ["choose", "browse", "retry", "openAsText", "showLog"] as const;

const MOST_FITTING = 12;
const MOST_LACKING = 3;
const MOST_FEATURES = 40;

class Markup {
  constructor(readonly text: string) {}
}
type Part = Markup | string | number | false | undefined | readonly Part[];

function spell(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(spell).join("");
  if (part === false || part === undefined) return "";
  return String(part).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const html = (fixed: TemplateStringsArray, ...parts: Part[]) =>
  new Markup(fixed.map((text, at) => text + spell(parts[at])).join(""));

const button = (action: (typeof PAGE_ACTIONS)[number], label: string, isMain = false) =>
  html`<button type="button" id="${action}" class="action ${isMain && "main"}" data-action="${action}">${label}</button>`;

const waiting = (text: string) =>
  html`<div role="status"><p class="quiet">${text}</p><div class="progress"></div></div>`;

function tableList(tables: readonly ShownTable[]): Markup {
  const items = tables.map(
    (
      table,
    ) => html`<li><button type="button" class="table ${table.verdict}" id="${encodeURIComponent(table.path)}" data-table="${table.path}">
      <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M1.5 2.5h13v11h-13zM1.5 6h13M1.5 9.75h13M6 6v7.5"/></svg>
      <span><strong>${table.name}</strong> <span class="quiet">${table.folder}</span>
      <span class="quiet reason">${table.reason}</span></span>
    </button></li>`,
  );
  return html`<ul class="tables">${items}</ul>`;
}

function tablesCard(tables: readonly ShownTable[] | undefined, limit?: string): Markup {
  const browse = (isMain: boolean) => button("browse", "Browse\u2026", isMain);
  if (!tables)
    return html`${waiting("Looking for tables that fit\u2026")}<p class="actions">${browse(false)}</p>`;
  const fitting = tables.filter(mayFit);
  const lacking = tables.filter((table) => !mayFit(table));
  const isCut = fitting.length > MOST_FITTING || lacking.length > MOST_LACKING;
  return html`
    ${
      fitting.length
        ? html`<p class="quiet">Choose a table. It is remembered for this model.</p>${tableList(fitting.slice(0, MOST_FITTING))}`
        : html`<p>No table in the workspace has all of the model's columns.</p>
          <p class="quiet">Save some rows as CSV, Parquet, Arrow or Excel, and they appear here.</p>`
    }
    ${lacking.length > 0 && html`<h3>Other tables</h3>${tableList(lacking.slice(0, MOST_LACKING))}`}
    ${limit && html`<p class="quiet">${limit}</p>`}
    <p class="actions">${isCut && button("choose", `All ${formatCount(tables.length, "Table")}\u2026`)}${browse(fitting.length === 0)}</p>`;
}

function factsCard(summary: ModelSummary): Markup {
  const { trees, terms, outputs, features, steps, rounds, ruleList } = summary;
  const facts: [string, string | false | undefined][] = [
    ["Objective", summary.objective],
    [
      "Trees",
      terms === undefined &&
        !summary.structure &&
        `${trees.toLocaleString("en-US")}, of depth up to ${summary.maxDepth}`,
    ],
    ["Rules", ruleList?.ruleCount.toLocaleString("en-US")],
    ["Terms", terms?.toLocaleString("en-US")],
    ["Rounds", rounds && `The first ${rounds.used} of ${rounds.stored}`],
    ["Outputs", outputs.length > 1 && String(outputs.length)],
    ["Scale", summary.scale],
    ["Steps", steps?.join(", ")],
    ["File", [summary.library, summary.version, summary.encoding].filter(Boolean).join(" ")],
  ];
  const more = features.length - MOST_FEATURES;
  return html`
    <dl>${facts.map(([name, value]) => !!value && html`<dt class="quiet">${name}</dt><dd>${value}</dd>`)}</dl>
    <h3>${formatCount(features.length, "feature")}</h3>
    ${
      summary.hasFeatureNames
        ? html`<ul class="features">${features.slice(0, MOST_FEATURES).map((name) => html`<li><bdi>${name}</bdi></li>`)}
          ${more > 0 && html`<li class="quiet more">and ${more.toLocaleString("en-US")} more</li>`}</ul>`
        : html`<p class="quiet">They have no names, so columns are matched by position.</p>`
    }
    ${summary.warnings.map((warning) => html`<p class="warning">${warning}</p>`)}`;
}

function rulesCard({ ruleList, outputs, scale }: ModelSummary): Markup | undefined {
  if (!ruleList || ruleList.rules.length + ruleList.lines.length === 0) return undefined;
  const { rules, lines, ruleCount, intercept, band } = ruleList;
  const figures = (effect: readonly number[], halfWidth?: number) =>
    effect.map(
      (one) =>
        html`<td>${formatSigned(one)}${halfWidth !== undefined && html` <span class="quiet">\u00b1 ${formatNumber(halfWidth)}</span>`}</td>`,
    );
  const terms = [...rules, ...lines].sort((a, b) => b.strength - a.strength);
  const rows = terms.map(
    (term) =>
      html`<tr><th scope="row"><bdi>${term.text}</bdi></th><td>${"support" in term && formatSupport(term.support as number)}</td>${figures(term.effect, term.halfWidth)}</tr>`,
  );
  const titles = outputs.length > 1 ? outputs : [`Effect (${scale})`];
  return html`<section class="card rules" aria-labelledby="rules"><h2 id="rules">What are the rules?</h2>
    <table><thead><tr>${["Rule", "Support", ...titles].map((title) => html`<th scope="col" class="quiet">${title}</th>`)}</tr></thead>
    <tbody>${rows}<tr><th scope="row" class="quiet">Start</th><td></td>${intercept.map((one) => html`<td>${formatNumber(one)}</td>`)}</tr></tbody></table>
    <p class="quiet">Each rule that holds adds its effect. Support is its share of the training rows.
    ${lines.length > 0 && "Units are counted from a feature's mean."}
    ${band && `${describeBand(band)}.`}
    ${ruleCount > rules.length && `These are the strongest of ${formatCount(ruleCount, "rule")}.`}</p></section>`;
}

function content(name: string, state: PageState): Markup {
  const title = html`<h1>${name}</h1>`;
  if (state.kind === "reading")
    return html`<header>${title}</header>${waiting("Reading the model\u2026")}`;
  if (state.kind === "refused") {
    return html`<header>${title}</header>
      <section class="card refusal" role="alert">
        <h2>${state.isNoModel ? "This file is not a model" : "This model cannot be explained"}</h2>
        <p>${state.message}</p>
        <p class="actions">${
          state.isNoModel
            ? button("openAsText", "Open as Text", true)
            : [
                button("retry", "Try Again", true),
                button("openAsText", "Open as Text"),
                button("showLog", "Show Log"),
              ]
        }</p>
      </section>`;
  }
  const { summary, tables, limit } = state;
  return html`<header>${title}<p class="quiet">${summary.library} ${summary.algorithm}</p></header>
    <div class="cards">
      <section class="card" aria-labelledby="rows"><h2 id="rows">Which rows should it explain?</h2>${tablesCard(tables, limit)}</section>
      <section class="card" aria-labelledby="facts"><h2 id="facts">About the model</h2>${factsCard(summary)}</section>
      ${rulesCard(summary)}
    </div>`;
}

export const renderContent = (name: string, state: PageState) => content(name, state).text;

/** Content arrives by message, so that the keyboard keeps its place when the tables change. */
const SCRIPT = new Markup(`
  const host = acquireVsCodeApi();
  addEventListener("click", ({ target }) => {
    const pressed = target.closest("button");
    if (pressed) host.postMessage({ page: { ...pressed.dataset } });
  });
  addEventListener("message", ({ data }) => {
    if (typeof data?.content !== "string") return;
    const focused = document.activeElement?.id;
    document.querySelector("main").innerHTML = data.content;
    if (focused) document.getElementById(focused)?.focus();
  });
  host.postMessage({ page: { action: "ready" } });
`);

export function renderFrame(styles: { address: string; source: string }, nonce: string): string {
  const policy = `default-src 'none'; style-src ${styles.source}; script-src 'nonce-${nonce}'`;
  return html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>ShapLens</title>
    <link rel="stylesheet" href="${styles.address}">
  </head>
  <body><main></main><script nonce="${nonce}">${SCRIPT}</script></body>
</html>`.text;
}
