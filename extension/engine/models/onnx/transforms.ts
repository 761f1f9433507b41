// The post_transform of a predictor.
import { quote } from "../../tables/messages.js";
import { linkedTogether } from "./scores.js";
import type { Step } from "./step.js";
import type { Margin, Score } from "./values.js";

/** As onnxruntime numbers them for TreeEnsemble. The specification swaps 1 and 2. */
const TRANSFORMS = ["NONE", "LOGISTIC", "SOFTMAX", "SOFTMAX_ZERO", "PROBIT"] as const;

export function transformOf({ operator }: Step): (typeof TRANSFORMS)[number] {
  const given =
    operator.type === "TreeEnsemble"
      ? operator.integer("post_transform", 0)
      : operator.text("post_transform", "NONE");
  const transform = TRANSFORMS.find((name, code) => given === name || given === code);
  if (transform) return transform;
  throw operator.refusal(`whose post_transform is ${quote(String(given))}`);
}

export function warnOfIgnoredTransform(step: Step): void {
  const transform = transformOf(step);
  if (transform === "NONE") return;
  step.findings.warnings.add(
    `${step.operator.file} asks for ${transform} on a single score, which onnxruntime ignores. ` +
      "So does ShapLens.",
  );
}

export function transformed(step: Step, margins: readonly Margin[]): Score[] {
  const transform = transformOf(step);
  const alone = (link: Score["link"]) => margins.map((margin) => ({ link, margin }));
  if (transform === "PROBIT") return alone("probit");
  if (transform === "NONE" || margins.length === 1) {
    warnOfIgnoredTransform(step);
    return alone("identity");
  }
  if (step.operator.type === "TreeEnsemble" && transform !== "SOFTMAX_ZERO") {
    step.findings.warnings.add(
      `${step.operator.file} has a post_transform that onnxruntime reads as ${transform}, and ` +
        `the specification as ${transform === "SOFTMAX" ? "LOGISTIC" : "SOFTMAX"}. Predictions ` +
        "follow onnxruntime.",
    );
  }
  if (transform === "LOGISTIC") return alone("logistic");
  return linkedTogether(alone("identity"), transform === "SOFTMAX" ? "softmax" : "softmax-zero");
}
