// What every card draws from, and what it gives back.
import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { plottableFeatures } from "../extension/engine/charts/figures/dependence.js";
import type { Setting } from "../extension/engine/charts/figures/figure.js";
import type { Share, Showing } from "../extension/engine/protocol/panel.js";
import type { Drift } from "../extension/engine/questions/results.js";
import { type Cohort, cohortOf } from "../extension/engine/views/brush.js";
import type {
  Explained,
  Found,
  Heading,
  Ranking,
  TableColumn,
  Terms,
} from "../extension/engine/views/data.js";
import type { Select, Selection } from "./selection.js";
import type { Act } from "./source.js";
import type { Job } from "./use-answer.js";
import { askedOf } from "./use-findings.js";

export interface Rows {
  readonly explained?: Explained;
  readonly ranking: Ranking;
}

export interface Results {
  /** Holds the chosen row, or while it works, the one chosen before. */
  readonly row?: Job<Explained>;
  /** The same for the row that it is compared with. */
  readonly otherRow?: Job<Explained>;
  readonly rows?: Job<Rows>;
  readonly pairs?: Job<Terms>;
  /** Of the chosen order. */
  readonly terms?: Job<Terms>;
  /** These are absent until all that they need is chosen. The first is the chosen question's. */
  readonly measured?: Job<Partial<Found>>;
  readonly losses?: Job<Partial<Found>>;
  readonly confirmation?: Job<Partial<Found>>;
  readonly drift?: Job<Drift>;
  /** The only rows that can be chosen, in ascending order. */
  readonly storedRows?: Int32Array;
}

/** What only an engine can do. */
export interface Engine {
  readonly act: Act;
  readonly modelName: string;
  /** While there are edits. */
  readonly edited?: Job<Explained>;
  /** While one is chosen. */
  readonly rival?: Job<Required<Rows> & { heading: Heading }>;
  chooseRival(): void;
  readonly tableColumns: readonly TableColumn[];
  /** For files. A notebook's refits come through its magics. */
  chooseRefits?(): void;
}

export interface Sharing {
  /** Beside the pictures, which can always be saved. */
  readonly offers: readonly Exclude<Share["what"], "svg" | "png">[];
  send(share: Share): void;
}

export interface Given {
  readonly heading: Heading;
  readonly results: Results;
  readonly selection: Selection;
  readonly select: Select;
  readonly top?: number;
  /** Within a notebook's page, and not the whole of one. */
  readonly isCompact?: boolean;
  readonly engine?: Engine;
  readonly sharing?: Sharing;
}

export interface Board extends Given {
  /** The same object for as long as it holds the same. */
  readonly setting: Setting;
  /** Those that can be plotted and brushed, from the most important down. */
  readonly features: readonly string[];
  readonly cohort?: Cohort;
  /** The same, a moment later, for what takes too long to follow every move of the pointer. */
  readonly settledCohort?: Cohort;
  /** The selection with its defaults filled in. */
  readonly showing: Showing;
}

export interface CardContent {
  readonly id: string;
  /** Its name among other cards in one place. */
  readonly tab: string;
  readonly title: string;
  readonly job: Job<unknown>;
  readonly doing: string;
  /** Of its own result. */
  readonly warnings?: readonly string[];
  readonly controls?: ComponentChildren;
  /** Stays usable while the job works or has failed. */
  readonly form?: ComponentChildren;
  readonly children: ComponentChildren;
  /** It has no chart to switch or to export. */
  readonly isTable?: boolean;
}

const SETTLING_MS = 100;

function useSettled(explained: Explained | undefined, cohort: Cohort | undefined) {
  const [settled, setSettled] = useState({ explained, cohort });
  useEffect(() => {
    const timer = setTimeout(() => setSettled({ explained, cohort }), SETTLING_MS);
    return () => clearTimeout(timer);
  }, [explained, cohort]);
  // A cohort marks places, which mean nothing among other rows.
  return cohort && settled.explained === explained ? settled.cohort : cohort;
}

export function editsOf({ edits = [] }: Selection, features: readonly string[]): Showing["edits"] {
  return edits
    .map(([name, text]) => ({ feature: features.indexOf(name), text }))
    .filter(({ feature }) => feature >= 0);
}

export const isSameTerm = (one: readonly string[], other: readonly string[]) =>
  one.length === other.length && one.every((name) => other.includes(name));

function showingOf({ selection, results }: Given, features: readonly string[]): Showing {
  const { rules, output, row, order, brush } = selection;
  const known = (name?: string | null) => features.find((one) => one === name);
  const feature = known(selection.feature) ?? features[0];
  const partner = results.pairs?.answer?.byOutput[output].partners?.find(
    ([one]) => one === feature,
  );
  const colour =
    selection.colour === null ? undefined : (known(selection.colour) ?? known(partner?.[1]));
  const plotted = [results.terms, results.pairs].flatMap(
    (job) => job?.answer?.byOutput[output].plotted ?? [],
  );
  const wanted = selection.term ?? [];
  const isPlotted = plotted.some((one) => isSameTerm(one.features, wanted));
  const term = isPlotted ? wanted : plotted[0]?.features;
  const names = results.row?.answer?.features.map(({ name }) => name) ?? [];
  const edits = editsOf(selection, names);
  const { question = "mean-abs", refits } = selection;
  const questions = [...(question === "mean-abs" ? [] : [question]), "loss", "confirm"] as const;
  const asked = questions.flatMap((one) => askedOf(one, selection) ?? []);
  const plots = { feature, colour, order, term: term && [...term], brush };
  return { rules, output, row, edits, ...plots, refits, asked };
}

export function useBoard(given: Given): Board {
  const { heading, results, selection, top } = given;
  const { output, brush } = selection;
  const { explained, ranking } = results.rows?.answer ?? {};
  const setting = useMemo(() => ({ heading, output, top }), [heading, output, top]);
  const features = useMemo(() => {
    if (!explained || !ranking) return [];
    const names = plottableFeatures(explained, output).map((at) => explained.features[at].name);
    const ranks = new Map(ranking.byOutput[output].map(({ name }, rank) => [name, rank]));
    return names.sort((a, b) => (ranks.get(a) ?? ranks.size) - (ranks.get(b) ?? ranks.size));
  }, [explained, ranking, output]);
  const cohort = useMemo(
    () => explained && brush && cohortOf(explained, brush, heading.outputs, heading.ruleList),
    [explained, brush, heading],
  );
  const settledCohort = useSettled(explained, cohort);
  const showing = showingOf(given, features);
  return {
    ...given,
    setting,
    features,
    cohort,
    settledCohort,
    showing: cohort ? showing : { ...showing, brush: undefined },
  };
}
