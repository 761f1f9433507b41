// What a rule asks of a row. Pages import this too, to select a rule's rows.

/** A test of one feature. With neither bounds nor a list, every cell passes that is not missing. */
export interface Condition {
  /** Its position among the model's. */
  readonly feature: number;
  readonly above?: number;
  readonly atMost?: number;
  /** Codes of categories. An empty `among` leaves only missing cells. */
  readonly among?: readonly number[];
  readonly except?: readonly number[];
  /** Whether a missing cell passes. */
  readonly missing: boolean;
}

export function passes(
  { above, atMost, among, except, missing }: Condition,
  cell: number,
): boolean {
  if (Number.isNaN(cell)) return missing;
  if (among) return among.includes(cell);
  if (except) return !except.includes(cell);
  return (above === undefined || cell > above) && (atMost === undefined || cell <= atMost);
}

const sorted = (codes: Iterable<number>) => [...new Set(codes)].sort((a, b) => a - b);

function both(one: Condition, other: Condition): Condition {
  const common = { feature: one.feature, missing: one.missing && other.missing };
  const among = (one.among ?? other.among)?.filter(
    (code) => passes(one, code) && passes(other, code),
  );
  if (among) return { ...common, among };
  if (one.except ?? other.except)
    return { ...common, except: sorted([...(one.except ?? []), ...(other.except ?? [])]) };
  const [lows, highs] = (["above", "atMost"] as const).map((end) =>
    [one[end], other[end]].filter((bound) => bound !== undefined),
  );
  return {
    ...common,
    ...(lows.length > 0 && { above: Math.max(...lows) }),
    ...(highs.length > 0 && { atMost: Math.min(...highs) }),
  };
}

/** One for each feature, in the features' order. */
export function merged(conditions: readonly Condition[]): Condition[] {
  const byFeature = new Map<number, Condition>();
  for (const one of conditions)
    byFeature.set(one.feature, both(byFeature.get(one.feature) ?? one, one));
  return [...byFeature.values()].sort((a, b) => a.feature - b.feature);
}

interface Named {
  readonly name: string;
  readonly labels?: { readonly [code: number]: string | undefined };
}

/** Bounds are shown in full, so that the words select the very rows that the rule does. */
const spell = (bound: number) => String(bound).replace("-", "\u2212");

/** A bare position would read as arithmetic. */
export const spellName = (name: string) => (/^\d+$/.test(name) ? `column ${name}` : name);

/** @param takesMissing Whether the feature is ever missing, and so whether that is worth a word. */
export function describeCondition(
  condition: Condition,
  feature: Named,
  takesMissing: boolean,
): string {
  const { above, atMost, among, except, missing } = condition;
  const [name, labels] = [spellName(feature.name), feature.labels];
  const listed = (codes: readonly number[]) => codes.map((code) => labels?.[code] ?? String(code));
  if (among)
    return `${name} is ${[...listed(among), ...(missing && takesMissing ? ["missing"] : [])].join(" or ")}`;
  if (except) {
    const barred = [...listed(except), ...(missing ? [] : ["missing"])];
    const words = `${name} is ${barred.length > 1 ? "neither" : "not"} ${barred.join(" nor ")}`;
    return missing && takesMissing ? `(${words}, or is missing)` : words;
  }
  if (above === undefined && atMost === undefined) return `${name} is not missing`;
  const upper = atMost === undefined ? "" : ` \u2264 ${spell(atMost)}`;
  const range =
    above === undefined
      ? name + upper
      : upper
        ? `${spell(above)} < ${name}${upper}`
        : `${name} > ${spell(above)}`;
  return missing && takesMissing ? `(${range} or missing)` : range;
}
