import type { Model } from "../../models/model.js";
import type { Condition } from "../../models/rules/conditions.js";
import type { RuleMethod } from "../../models/rules/rule-set.js";
import type { WorkOptions } from "../../work.js";
import type { ImportanceOptions } from "../options.js";
import type { BandKind, RESULT_FORMAT } from "../results.js";

export interface RulesOptions
  extends WorkOptions,
    Pick<
      ImportanceOptions,
      "target" | "rows" | "features" | "task" | "level" | "seed" | "threads"
    > {
  /** Default: sirus. */
  method?: "auto" | RuleMethod;
  /** Learns this model's predictions in the place of `target`, and says how faithfully. */
  model?: Model;
  /** The class that counts against the rest, or with `model` the output to learn. */
  class?: string;
  /** For SIRUS, how many rules to keep, in place of tuning. For RuleSHAP, how many to list. Default: 15. */
  top?: number;
  /** Of the forest that proposes rules. Default: by SIRUS's stopping rule, and 500 for RuleSHAP. */
  trees?: number;
  /** For RuleSHAP: the sweeps of each chain. Default: 1,500, and up to 6,000 for few rows. */
  draws?: number;
  /** Only so many random rows. Default: all for SIRUS, and 5,000 for RuleSHAP. */
  sample?: number;
}

interface Effect {
  /** Such as "age > 40 and colour is red". */
  readonly text: string;
  readonly features: readonly string[];
  /** [output]: what a rule adds where it holds, or a line for each unit of its feature. */
  readonly effect: readonly number[];
  /** The standard deviation of what it adds over the training rows, summed over outputs. */
  readonly strength: number;
  /** With a posterior: how far the effect's band reaches to either side. */
  readonly halfWidth?: number;
}

export interface ListedRule extends Effect {
  readonly conditions: readonly Condition[];
  /** The share of the training rows in which it holds. */
  readonly support: number;
  /** For SIRUS: the share of trees that have it, its weight, and the mean outcomes on its two sides. */
  readonly frequency?: number;
  readonly weight?: number;
  readonly inside?: readonly number[];
  readonly outside?: readonly number[];
}

/** What any rule model says of itself, whether it was just fitted or read from a file. */
export interface RuleList {
  readonly target: string;
  /** Of training. */
  readonly rowCount: number;
  /** [output]: the margin where no rule holds and every line's feature is at its mean. */
  readonly intercept: readonly number[];
  /** The strongest first. */
  readonly rules: readonly ListedRule[];
  /** How many the model has, listed or not. */
  readonly ruleCount: number;
  readonly lines: readonly Effect[];
  readonly band?: BandKind;
}

/** What one method adds. */
export interface RuleFigures {
  readonly trees: number;
  /** For SIRUS, by cross-validation. The stability is the share of rules that two folds have in common. */
  readonly performance?: {
    readonly measure: "unexplained variance" | "1 - AUC";
    readonly value: number;
    readonly stability: number;
  };
  /** For SIRUS: the same for each count of rules. */
  readonly tuning?: readonly {
    readonly rules: number;
    readonly error: number;
    readonly stability: number;
  }[];
  /** For RuleSHAP: the worst figures over the noise, and the fitted values of some rows. */
  readonly convergence?: {
    readonly chains: number;
    readonly sweeps: number;
    readonly rHat: number;
    readonly effectiveDraws: number;
    readonly converged: boolean;
  };
  /** For RuleSHAP, by feature, on up to 1,000 training rows: the mean absolute value, and the share of rows whose band excludes 0. */
  readonly effects?: readonly { readonly value: number; readonly distinct: number }[];
}

export interface Rules extends RuleList, RuleFigures {
  readonly format: typeof RESULT_FORMAT;
  readonly question: "rules";
  readonly features: readonly string[];
  readonly method: { readonly name: RuleMethod; readonly exact: false; readonly threads: number };
  readonly outputs: readonly string[];
  readonly scale: string;
  /** With `model`, on rows that were held out. `agreement` is the share that get the same side of a probability of one half. */
  readonly fidelity?: {
    readonly rowCount: number;
    readonly r2: number;
    readonly agreement?: number;
  };
  readonly seconds: number;
  readonly warnings: readonly string[];
  /** `file` is the rule model, for `readModel` or to be saved. JSON leaves it out. */
  readonly arrays: { readonly file: Uint8Array };
}
