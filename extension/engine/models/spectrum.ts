// A model's Fourier copy, and the file that keeps one. docs/any-model.md describes the format.
import * as v from "valibot";
import { InputError } from "../errors.js";
import { decodeBody, encodeBody } from "../protocol/body.js";
import { quote } from "../tables/messages.js";
import { copyOf, rejectingMissing } from "./derived.js";
import { damagedModel, unsupportedModel } from "./faults.js";
import type { ModelFormat } from "./format.js";
import type { Model } from "./model.js";
import { noTrees, type Spectrum, type SpectrumFit } from "./scorer.js";

const FAMILY = "shaplens-spectrum/";
const HEAD = `${FAMILY}1\n`;

const position = v.pipe(v.number(), v.integer(), v.minValue(0));
const finite = v.pipe(v.number(), v.finite());
const words = v.array(v.string());
const flag = v.optional(v.boolean());

const LINK = v.union([
  v.object({
    kind: v.picklist([
      ...(["identity", "exp", "expm1", "softplus", "signed-square", "step", "probit"] as const),
      ...(["softmax", "sort", "softmax-zero", "normalized-logistic", "mean-and-variance"] as const),
    ]),
  }),
  v.object({ kind: v.literal("logistic"), slope: finite }),
  v.object({ kind: v.literal("isolation"), typicalLength: finite }),
  v.object({ kind: v.literal("cumulative-softplus"), minimumGap: finite }),
]);

/** All that a copy keeps of its model. Parsing drops the rest. */
const ABOUT = v.object({
  origin: v.object({ library: v.string(), objective: v.string() }),
  features: v.pipe(
    v.array(
      v.object({
        name: v.string(),
        kind: v.picklist(["numeric", "categorical"]),
        labels: v.optional(words),
        labelType: v.optional(v.picklist(["text", "number", "boolean"])),
        labelsLost: v.optional(v.string()),
      }),
    ),
    v.nonEmpty(),
  ),
  hasFeatureNames: v.boolean(),
  namesLostSpaces: flag,
  namesAreIdentifiers: flag,
  takesCodes: flag,
  unseenLabels: v.optional(v.picklist(["missing", "rejected"])),
  absentEntries: v.optional(v.literal("missing")),
  outputs: v.pipe(words, v.nonEmpty()),
  scale: v.string(),
  predictionScale: v.string(),
  link: LINK,
});

const STORED = v.object({
  about: ABOUT,
  spectrum: v.object({
    kind: v.literal("spectrum"),
    bits: v.array(
      v.object({
        feature: position,
        flags: position,
        threshold: v.number(),
        categories: v.array(finite),
      }),
    ),
    start: v.instance(Int32Array),
    members: v.instance(Int32Array),
    coefficients: v.instance(Float64Array),
    background: v.instance(Float64Array),
    complete: v.array(position),
    fit: v.object({
      from: v.picklist(["trees", "calls"]),
      terms: position,
      r2: finite,
      valueError: v.optional(finite),
      calls: v.optional(position),
    }),
  }),
});

const MOST_DEGREE = 1024;

function fitsTogether({ about, spectrum }: v.InferOutput<typeof STORED>): boolean {
  const { bits, start, members, coefficients, background } = spectrum;
  const { length: width } = about.features;
  return (
    start[0] === 0 &&
    start.at(-1) === members.length &&
    start.every(
      (first, at) => at === 0 || (first >= start[at - 1] && first - start[at - 1] <= MOST_DEGREE),
    ) &&
    members.every((member) => member >= 0 && member < bits.length) &&
    bits.every(({ feature }) => feature < width) &&
    coefficients.length === (start.length - 1) * about.outputs.length &&
    coefficients.every(Number.isFinite) &&
    background.length > 0 &&
    background.length % width === 0
  );
}

/** What is exact for it is not for the model that it stands for. */
export const isRoughCopy = ({ scorer }: Model): boolean =>
  scorer?.kind === "spectrum" && scorer.fit.from === "calls";

export function describeCopy({ from, r2, valueError = 0 }: SpectrumFit): string[] {
  if (from === "trees") return [];
  return [
    "These values and predictions are those of a copy of the model, which has an R\u00b2 of " +
      `${r2.toFixed(3)} on mixed rows that it was not fitted to. On a few rows, its values are ` +
      `${(100 * valueError).toFixed(1)}% off the model's own.`,
  ];
}

/** A copy reads the features as they are, so it needs none of its model's steps. */
export function copyWith(
  spectrum: Spectrum,
  model: v.InferOutput<typeof ABOUT>,
  file: string,
): Model {
  const { origin, ...about } = v.parse(ABOUT, model);
  const { features, outputs } = about;
  const complete = new Set(spectrum.complete);
  return {
    ...about,
    origin: { ...origin, file, encoding: "spectrum", algorithm: "Fourier copy" },
    intercept: outputs.map(() => 0),
    forest: noTrees(file, features.length, outputs.length),
    scorer: spectrum,
    derived: features.map((_, at) =>
      complete.has(at) ? rejectingMissing(copyOf(at), "this copy") : copyOf(at),
    ),
    warnings: describeCopy(spectrum.fit),
  };
}

export function requireStorable({ features, origin }: Model): void {
  const coded = features.find(
    ({ labels, otherLabels, possibleLabels }) => possibleLabels ?? (otherLabels && !labels),
  );
  if (!coded) return;
  throw new InputError(
    "unsupported-model",
    `${origin.file} does not list the labels of ${quote(coded.name)}, so a saved spectrum could not ` +
      "read them. Leave --save-spectrum out.",
  );
}

export function spectrumFile(spectrum: Spectrum, model: Model): Uint8Array[] {
  return [Buffer.from(HEAD), ...encodeBody({ about: v.parse(ABOUT, model), spectrum })];
}

function decoded(body: Uint8Array): unknown {
  try {
    return decodeBody(body);
  } catch {
    return undefined;
  }
}

export const SPECTRUM: ModelFormat = {
  bytes: {
    recognises: (head) => head.startsWith(FAMILY),
    read(content, file) {
      if (
        /^\d+\n/.test(content.toString("latin1", FAMILY.length, HEAD.length + 8)) &&
        content.toString("latin1", 0, HEAD.length) !== HEAD
      ) {
        throw unsupportedModel(
          file,
          "a spectrum from a later release of ShapLens",
          "Update ShapLens.",
        );
      }
      const { success, output } = v.safeParse(STORED, decoded(content.subarray(HEAD.length)));
      if (!success || !fitsTogether(output))
        throw damagedModel(file, "its spectrum is cut short or altered");
      return copyWith(output.spectrum, output.about, file);
    },
  },
};
