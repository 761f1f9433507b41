// The categorical features of estimators that encode them themselves.
import { copyOf, type DerivedColumn } from "../derived.js";
import type { Feature, LabelList } from "../model.js";
import { readCategories } from "../pickle/labels.js";
import type { Pickled } from "../pickle/pickled.js";

export interface CategoricalFeature extends LabelList {
  /** Where training had None for its missing cells, which scikit-learn takes for a category. */
  readonly noneCode?: number;
}

export function countCodes({ labels, noneCode }: CategoricalFeature): number {
  return labels.length + (noneCode === undefined ? 0 : 1);
}

/** The positions of the features that `is_categorical_` marks. */
export function categoricalPositions(object: Pickled, featureCount: number): number[] {
  const mask = object.optional("is_categorical_")?.numbers(featureCount) ?? [];
  return [...mask.keys()].filter((at) => mask[at] !== 0);
}

/** From the ordinal encoder that comes first in the estimator's own `_preprocessor`. */
export function readEncodedFeatures(
  object: Pickled,
  featureCount: number,
): Map<number, CategoricalFeature> {
  const positions = categoricalPositions(object, featureCount);
  if (positions.length === 0) return new Map();
  const transformers = object.get("_preprocessor").get("transformers_");
  const encoder = transformers.items()[0]?.items(3)[1];
  if (!encoder?.isA("sklearn", "OrdinalEncoder")) throw transformers.fault("lacks its encoder");
  const lists = encoder.get("categories_").items(positions.length);
  return new Map(positions.map((position, at) => [position, readList(lists[at])]));
}

function readList(list: Pickled): CategoricalFeature {
  const { labels, labelType, positions, missing } = readCategories(list);
  if (positions.some((position, code) => position !== code)) throw list.fault("is out of order");
  const isNone = missing.length === 1 && list.items()[missing[0]].isNone;
  return { labels, labelType, noneCode: isNone ? missing[0] : undefined };
}

export function describeCategories({
  labels,
  labelType,
  noneCode,
}: CategoricalFeature): Omit<Feature, "name"> {
  const feature = { kind: "categorical", labels, labelType } as const;
  if (noneCode === undefined) return feature;
  // An unseen label must stay apart from an empty cell, so it borrows None's code until they swap.
  const fate = "sent where scikit-learn sends NaN";
  return { ...feature, otherLabels: { codeOf: () => noneCode, fate } };
}

export function columnOfCategories(
  feature: number,
  { noneCode }: CategoricalFeature,
): DerivedColumn {
  if (noneCode === undefined) return copyOf(feature);
  const swap = (code: number) =>
    Number.isNaN(code) ? noneCode : code === noneCode ? Number.NaN : code;
  return { sources: [feature], fill: (out, inputs) => out.set(inputs(feature).map(swap)) };
}

/** The codes from 0 up to `count` that pass a test. */
export function codesWhere(count: number, goesLeft: (code: number) => boolean): number[] {
  const codes: number[] = [];
  for (let code = 0; code < count; code++) if (goesLeft(code)) codes.push(code);
  return codes;
}

export const BITSET_WORDS = 8;

export function hasBit(word: number, bit: number): boolean {
  return ((word >>> (bit & 31)) & 1) === 1;
}
