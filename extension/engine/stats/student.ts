// Student's quantile for 95% bands. Pages compute those, and the general function would triple their size.

/** For 1 to 5 degrees of freedom, where the series below is too rough. */
const FIRST = [12.7062047362, 4.3026527297, 3.1824463053, 2.7764451052, 2.5705818356];
const Z = 1.959963984540054;
/** Of the powers of 1 / freedom: Abramowitz and Stegun, "Handbook of Mathematical Functions", 26.7.5. */
const SERIES = [
  Z,
  (Z ** 3 + Z) / 4,
  (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / 96,
  (3 * Z ** 7 + 19 * Z ** 5 + 17 * Z ** 3 - 15 * Z) / 384,
  (79 * Z ** 9 + 776 * Z ** 7 + 1482 * Z ** 5 - 1920 * Z ** 3 - 945 * Z) / 92160,
];

export const BAND_OVER_ROWS = { level: 0.95, source: "rows" } as const;

/** How many standard errors a band over so many rows reaches, to four digits. */
export function reachFor(count: number): number {
  const freedom = count - 1;
  return FIRST[freedom - 1] ?? SERIES.reduceRight((sum, term) => sum / freedom + term);
}
