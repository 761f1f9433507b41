// Gets the answers for one panel's views from the engine.
import { describeMethod, formatCount } from "../engine/format.js";
import type { Revised } from "../engine/protocol/about.js";
import type { ViewAnswers, ViewRequest } from "../engine/protocol/panel.js";
import type { WorkOptions } from "../engine/work.js";
import { shortenPaths } from "./failures.js";
import type { Inputs } from "./inputs/inputs.js";
import { sourcesOf } from "./refits.js";
import type { Services } from "./services.js";
import { readSettings } from "./settings.js";
import { inEditorTerms } from "./wording.js";

/** All but those that are for the user to answer. */
export type Question = Exclude<ViewRequest, { view: "rival" | "refits" }>;
type Answer = Revised<ViewAnswers[Question["view"]]>;

const FIRST_QUESTION: Question = { view: "subject" };

/** A file changed between two answers, which therefore must not be shown together. */
export class FilesChanged extends Error {}

function logLine(view: string, answer: Answer): string {
  if ("origin" in answer) {
    const { file, library, encoding, objective } = answer.origin;
    const trees = answer.structure ? "" : `${formatCount(answer.treeCount, "tree")}, `;
    const sizes = `${trees}${formatCount(answer.rowCount, "row")}`;
    return `Opened ${file}: ${library} ${encoding}, ${objective}, ${sizes}`;
  }
  if ("question" in answer) return `${answer.question}: ${answer.seconds.toFixed(3)} s`;
  const { sample, seconds, method } = "explained" in answer ? answer.explained : answer;
  return `${view}: ${formatCount(sample.count, "row")} in ${seconds.toFixed(3)} s (${describeMethod(method)})`;
}

export class Answers {
  readonly #settings = readSettings();
  /** VS Code discards a hidden webview, which asks for everything again when it is shown. */
  readonly #summaries = new Map<string, Answer>();
  /** What the engine needs to go on from so many rows. */
  readonly #soFar = new Map<string, Float64Array>();
  /** Those that the summaries were computed by. A long table's values are too many to keep for each. */
  #rules?: string;
  #refits?: string;
  /** These are small and slow. */
  readonly #found = new Map<string, Answer>();
  #revision?: string;
  #early?: Promise<Answer>;

  constructor(
    private readonly services: Services,
    private readonly inputs: Inputs,
  ) {}

  /** Asks the views' first question for them, so that the table is read while their page loads. */
  startEarly(signal: AbortSignal): void {
    this.#early = this.#compute(FIRST_QUESTION, { signal });
    // A failure is told when the views ask.
    this.#early.catch(() => {});
  }

  async get(request: Question, work: WorkOptions): Promise<Answer> {
    const key = JSON.stringify(request);
    const isSummary = request.view === "rows" || request.view === "terms";
    const rules = JSON.stringify(request.rules);
    const refits = request.view === "rows" ? JSON.stringify(request.refits) : this.#refits;
    if (isSummary && (rules !== this.#rules || refits !== this.#refits)) {
      [this.#rules, this.#refits] = [rules, refits];
      this.#summaries.clear();
    }
    const known = this.#summaries.get(key) ?? this.#found.get(key);
    if (known) return known;

    const early = key === JSON.stringify(FIRST_QUESTION) ? this.#early : undefined;
    this.#early = undefined;
    const answer = await (early ?? this.#compute(request, work));
    this.services.log.info(logLine(request.view, answer));
    this.#revision ??= answer.revision;
    if (answer.revision !== this.#revision) throw new FilesChanged();
    if (isSummary && rules === this.#rules) this.#summaries.set(key, answer);
    if (request.view === "found" && request.asked.question !== "loss") this.#found.set(key, answer);
    return answer;
  }

  async #compute(request: Question, work: WorkOptions): Promise<Answer> {
    const { engine } = this.services;
    const { model, table, target, warnings: known = [] } = await this.inputs.sources(work);
    const { options, rowLimit } = this.#settings;
    const about = { model, table, options: { ...options, ...request.rules, target } };
    const refits = "refits" in request ? sourcesOf(request.refits) : undefined;
    const withRefits = { ...about, options: { ...about.options, refits } };
    const reworded = (text: string) => inEditorTerms(shortenPaths(text, this.inputs.uris));
    switch (request.view) {
      case "subject": {
        const subject = await engine.request("view/subject", about, work);
        return { ...subject, warnings: [...known, ...subject.warnings].map(reworded) };
      }
      case "found": {
        const found = await engine.request(
          "view/found",
          { ...withRefits, asked: request.asked },
          work,
        );
        return { ...found, warnings: found.warnings.map(reworded) };
      }
      case "row":
        return engine.request(
          "view/row",
          { ...withRefits, row: request.row, edits: request.edits },
          work,
        );
      case "rows": {
        const { from } = request;
        const keyAt = (rows: number) => JSON.stringify([request.rules, rows]);
        const params = { ...withRefits, rowLimit, from, soFar: this.#soFar.get(keyAt(from)) };
        const { summary, ...part } = await engine.request("view/rows", params, work);
        this.#soFar.set(keyAt(part.explained.sample.count), summary);
        return part;
      }
      case "terms": {
        const options = { ...about.options, order: request.order };
        return engine.request("view/terms", { ...about, options, rowLimit }, work);
      }
    }
  }
}
